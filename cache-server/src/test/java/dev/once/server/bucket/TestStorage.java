package dev.once.server.bucket;

import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.text.Log;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.io.function.IORunnable;

/** One server's way to objects that others share. It has plain reads and writes, and no more. */
final class TestStorage implements ObjectStorage {
  static final StringWriter LOGGED = new StringWriter();
  static final Log LOG = new Log(new PrintWriter(LOGGED));

  final Bucket bucket = new Bucket("s3://bucket", this, Duration.ofMinutes(1), LOG);
  volatile IORunnable beforeRequest = () -> {};
  private final Map<String, ByteString> objects;

  TestStorage(Map<String, ByteString> objects) {
    this.objects = objects;
  }

  @Override
  public Optional<ByteString> get(String name, Deadline deadline) throws IOException {
    beforeRequest.run();
    return Optional.ofNullable(objects.get(name));
  }

  @Override
  public void put(String name, ByteString content, Deadline deadline) throws IOException {
    beforeRequest.run();
    objects.put(name, content);
  }

  @Override
  public void prepare() {}

  @Override
  public String identity() {
    return "a test";
  }

  @Override
  public boolean exposesSecret() {
    return false;
  }
}
