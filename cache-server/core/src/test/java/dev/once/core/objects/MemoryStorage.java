package dev.once.core.objects;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Objects in a map. A test overrides {@link #before} to make requests fail or wait. */
class MemoryStorage implements ObjectStorage {
  final Map<String, ByteString> objects = new ConcurrentHashMap<>();
  final AtomicInteger requests = new AtomicInteger();

  /** The first request has the number 1. */
  void before(int number) throws IOException {}

  @Override
  public void prepare() {}

  @Override
  public Optional<ByteString> get(String name, Deadline deadline) throws IOException {
    before(requests.incrementAndGet());
    return Optional.ofNullable(objects.get(name));
  }

  @Override
  public void put(String name, ByteString content, Deadline deadline) throws IOException {
    before(requests.incrementAndGet());
    assertThat(content.size()).isLessThanOrEqualTo(MAX_SIZE);
    objects.put(name, content);
  }

  @Override
  public String identity() {
    return "no credentials";
  }

  @Override
  public boolean exposesSecret() {
    return false;
  }
}
