package dev.once.core.web;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.once.core.store.Threads;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.apache.commons.io.function.IOFunction;

/** A server on loopback that says exactly what a test tells it to, one connection at a time. */
final class ScriptedServer implements AutoCloseable {
  record Peer(Socket socket) {
    String readHead() throws IOException {
      StringBuilder head = new StringBuilder();
      while (head.indexOf("\r\n\r\n") < 0) {
        int next = socket.getInputStream().read();
        if (next < 0) {
          throw new EOFException();
        }
        head.append((char) next);
      }
      return head.toString();
    }

    int read(int most) throws IOException {
      return socket.getInputStream().readNBytes(most).length;
    }

    void say(String text) throws IOException {
      socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    }

    void answer(int status, String body) throws IOException {
      say("HTTP/1.1 %d X\r\nContent-Length: %d\r\n\r\n%s".formatted(status, body.length(), body));
    }
  }

  private final ServerSocket listener = new ServerSocket(0, 5, InetAddress.getLoopbackAddress());
  final URI uri = URI.create("http://127.0.0.1:" + listener.getLocalPort() + "/file");

  ScriptedServer() throws IOException {}

  /** Serves the next connection, and closes it. */
  <T> Future<T> next(IOFunction<Peer, T> script) {
    FutureTask<T> task = new FutureTask<>(() -> serve(script));
    Threads.named("server").newThread(task).start();
    return task;
  }

  <T> T serve(IOFunction<Peer, T> script) throws IOException {
    try (Socket socket = listener.accept()) {
      return script.apply(new Peer(socket));
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
