package dev.once.endtoend.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.store.Threads;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;

/** An empty bucket whose clock is ahead, and which refuses old signatures as S3 does. */
final class SkewedBucket implements AutoCloseable {
  private static final DateTimeFormatter SIGNED = DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmssX");

  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  final String url = "http://127.0.0.1:" + listener.getLocalPort();

  /** It speaks HTTP by hand, because servers insist on their own {@code Date}. */
  SkewedBucket(Duration lead) throws IOException {
    Threads.named("bucket")
        .newThread(
            () -> {
              while (!listener.isClosed()) {
                try (Socket client = listener.accept()) {
                  answer(client, ZonedDateTime.now(ZoneOffset.UTC).plus(lead));
                } catch (IOException e) {
                  // The test is over.
                }
              }
            })
        .start();
  }

  private static void answer(Socket client, ZonedDateTime now) throws IOException {
    boolean timely =
        new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8))
                .lines()
                .takeWhile(line -> !line.isEmpty())
                .filter(line -> line.startsWith("X-Amz-Date: "))
                .map(line -> ZonedDateTime.parse(line.substring(line.indexOf(' ') + 1), SIGNED))
                .filter(signed -> signed.isAfter(now.minusMinutes(15)))
                .count()
            > 0;
    client
        .getOutputStream()
        .write(
            "HTTP/1.1 %d No\r\nDate: %s\r\nConnection: close\r\n\r\n<Error><Code>%s</Code></Error>"
                .formatted(
                    timely ? 404 : 403,
                    DateTimeFormatter.RFC_1123_DATE_TIME.format(now),
                    timely ? "NoSuchKey" : "RequestTimeTooSkewed")
                .getBytes(UTF_8));
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
