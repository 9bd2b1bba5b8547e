package dev.once.server;

import dev.once.core.remote.Address;
import java.net.InetSocketAddress;
import picocli.CommandLine;

/** A {@code HOST:PORT} to listen on. Port 0 picks a free one. */
record ListenAddress(String host, InetSocketAddress socket) {
  boolean isLoopback() {
    return socket.getAddress().isLoopbackAddress();
  }

  @Override
  public String toString() {
    return host + ":" + socket.getPort();
  }

  /** For picocli. */
  static final class Converter implements CommandLine.ITypeConverter<ListenAddress> {
    @Override
    public ListenAddress convert(String text) {
      Address address =
          Address.parseListening(text)
              .orElseThrow(
                  () ->
                      new CommandLine.TypeConversionException(
                          "'" + text + "' is not HOST:PORT, such as 127.0.0.1:7878"));
      InetSocketAddress socket = new InetSocketAddress(address.host(), address.port());
      if (socket.isUnresolved()) {
        throw new CommandLine.TypeConversionException(
            "the host '" + address.host() + "' is unknown");
      }
      return new ListenAddress(address.host(), socket);
    }
  }
}
