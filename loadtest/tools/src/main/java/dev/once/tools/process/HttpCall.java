package dev.once.tools.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import com.google.protobuf.ByteString;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;

/**
 * One HTTP request on a socket of its own, which is sent and read no faster than the caller says.
 */
public final class HttpCall implements AutoCloseable {
  /** Small, so that the kernel does not take a large answer off the server's hands. */
  private static final int RECEIVE_BUFFER = 32 << 10;

  private static final int TIMEOUT_MILLIS = 60_000;

  /** A whole answer. */
  public record Answer(int status, String head, ByteString body) {}

  private final Socket socket = new Socket();

  /** Connects, and sends nothing. */
  public HttpCall(String url) throws IOException {
    URI server = URI.create(url);
    socket.setReceiveBufferSize(RECEIVE_BUFFER);
    socket.setSoTimeout(TIMEOUT_MILLIS);
    socket.setTcpNoDelay(true);
    socket.connect(new InetSocketAddress(server.getHost(), server.getPort()), TIMEOUT_MILLIS);
  }

  /** Sends the head of a request such as "GET /healthz", whose body is to have this length. */
  public static HttpCall begin(String url, String request, String token, long length)
      throws IOException {
    HttpCall call = new HttpCall(url);
    String head =
        "%s HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n";
    return call.send(head.formatted(request, token, length).getBytes(UTF_8));
  }

  public static Answer make(String url, String request, String token, byte[] body)
      throws IOException {
    try (HttpCall call = begin(url, request, token, body.length)) {
      return call.send(body).answer();
    }
  }

  public HttpCall send(byte[] bytes) throws IOException {
    socket.getOutputStream().write(bytes);
    return this;
  }

  /** Reads so many bytes of the answer, or fewer at its end. */
  public int skip(int bytes) throws IOException {
    return socket.getInputStream().readNBytes(bytes).length;
  }

  public Answer answer() throws IOException {
    byte[] all = socket.getInputStream().readAllBytes();
    byte[] gap = "\r\n\r\n".getBytes(UTF_8);
    int end = Bytes.indexOf(all, gap);
    if (end < 0) {
      throw new IOException("the server closed the connection without an answer");
    }
    String head = new String(all, 0, end, UTF_8);
    return new Answer(
        Integer.parseInt(head.split(" ", 3)[1]),
        head,
        ByteString.copyFrom(all).substring(end + gap.length));
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
