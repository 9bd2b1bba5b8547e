package dev.once.server;

import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;

/** A {@code HOST:PORT} to listen on. Port 0 picks a free one. */
record ListenAddress(String host, InetSocketAddress socket) {
  private static final Pattern FORM = Pattern.compile("(\\[.+]|[^:]+):(\\d{1,5})");

  static ListenAddress parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches() || Integer.parseInt(parts.group(2)) > 0xffff) {
      throw new IllegalArgumentException("'" + text + "' is not HOST:PORT, such as 127.0.0.1:7878");
    }
    InetSocketAddress socket =
        new InetSocketAddress(parts.group(1), Integer.parseInt(parts.group(2)));
    if (socket.isUnresolved()) {
      throw new IllegalArgumentException("the host '" + parts.group(1) + "' is unknown");
    }
    return new ListenAddress(parts.group(1), socket);
  }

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
      try {
        return parse(text);
      } catch (IllegalArgumentException e) {
        throw new CommandLine.TypeConversionException(e.getMessage());
      }
    }
  }
}
