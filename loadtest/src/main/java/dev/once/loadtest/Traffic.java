package dev.once.loadtest;

import static java.util.Objects.requireNonNull;

import dev.once.core.client.Credentials;
import dev.once.core.client.Servers;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Entries;
import dev.once.core.store.Key;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads and writes of numbered entries, and the count of how they ended. */
public final class Traffic implements AutoCloseable {
  /** How a request ended. */
  public enum Outcome {
    HIT,
    /** An entry that had been acknowledged was not served. */
    MISS,
    WRONG,
    WRITTEN,
    NOT_WRITTEN
  }

  private final Payloads payloads;
  private final List<Servers> clients = new ArrayList<>();
  private final AtomicLong nextNumber = new AtomicLong();

  /** The chunks' digests stand for the content, so a read is checked without making it again. */
  private record Written(long number, List<ChunkId> chunks) {}

  private final List<Written> acknowledged = Collections.synchronizedList(new ArrayList<>());
  private final Map<Outcome, LongAdder> counts = new EnumMap<>(Outcome.class);
  private final LongAdder bytesWritten = new LongAdder();
  private final LongAdder errors = new LongAdder();
  private volatile String lastError = "";

  /** Each client has connections of its own, as an agent does. */
  public Traffic(
      List<String> urls,
      Credentials credentials,
      Duration timeout,
      int clientCount,
      Payloads payloads) {
    this.payloads = payloads;
    Stream.of(Outcome.values()).forEach(outcome -> counts.put(outcome, new LongAdder()));
    for (int i = 0; i < clientCount; i++) {
      clients.add(
          new Servers(
              urls,
              credentials,
              timeout,
              (url, cause) -> {
                errors.increment();
                lastError = url + ": " + cause.getMessage();
              }));
    }
  }

  /** Writes a new entry. */
  public Outcome write(int client) {
    long number = nextNumber.getAndIncrement();
    byte[] content = payloads.content(number);
    Key key = payloads.key(number);
    Entry entry;
    try {
      entry = client(client).write(List.of(key), server -> Blobs.put(server, key, content));
    } catch (IOException heard) {
      return note(Outcome.NOT_WRITTEN);
    }
    acknowledged.add(new Written(number, Entries.chunks(entry)));
    bytesWritten.add(content.length);
    return note(Outcome.WRITTEN);
  }

  /** Reads the entry that was acknowledged in this place, counting from 0. */
  public Outcome read(int client, int index) {
    return note(fetch(client, index));
  }

  private Outcome fetch(int client, int index) {
    Written written = acknowledged.get(index);
    return client(client)
        .read(
            List.of(payloads.key(written.number())),
            download -> {
              List<ChunkId> chunks = Entries.chunks(download.entry());
              for (ChunkId chunk : chunks) {
                Chunks.unpack(chunk, download.nextChunk());
              }
              return chunks.equals(written.chunks()) ? Outcome.HIT : Outcome.WRONG;
            })
        .orElse(Outcome.MISS);
  }

  /** How many of the entries acknowledged from this place on are not served now. */
  public long countLost(int firstIndex) {
    reconnect();
    return IntStream.range(firstIndex, acknowledged())
        .parallel()
        .filter(index -> read(index, index) != Outcome.HIT)
        .count();
  }

  public void reconnect() {
    clients.forEach(Servers::retry);
  }

  private Servers client(int number) {
    return clients.get(Math.floorMod(number, clients.size()));
  }

  private Outcome note(Outcome outcome) {
    requireNonNull(counts.get(outcome)).increment();
    return outcome;
  }

  public int acknowledged() {
    return acknowledged.size();
  }

  public long bytesWritten() {
    return bytesWritten.sum();
  }

  public long count(Outcome outcome) {
    return requireNonNull(counts.get(outcome)).sum();
  }

  /** Calls that failed, even if another server then did the work. */
  public long errors() {
    return errors.sum();
  }

  public String lastError() {
    return lastError;
  }

  @Override
  public void close() {
    clients.forEach(Servers::close);
  }
}
