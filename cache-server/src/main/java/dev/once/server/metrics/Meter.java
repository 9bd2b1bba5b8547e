package dev.once.server.metrics;

import com.google.protobuf.ByteString;
import dev.once.core.store.Download;
import dev.once.core.store.ForwardingDownload;
import dev.once.core.store.ForwardingStore;
import dev.once.core.store.ForwardingUpload;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.Upload;
import dev.once.proto.v1.Entry;
import io.prometheus.metrics.core.datapoints.CounterDataPoint;
import io.prometheus.metrics.core.datapoints.DistributionDataPoint;
import io.prometheus.metrics.core.datapoints.Timer;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Counts and times one front's use of a store. */
public final class Meter {
  private final CounterDataPoint hits;
  private final Supplier<CounterDataPoint> sideRecords;
  private final CounterDataPoint misses;
  private final CounterDataPoint stored;
  private final CounterDataPoint notStored;
  private final CounterDataPoint sent;
  private final CounterDataPoint received;
  private final DistributionDataPoint reads;
  private final DistributionDataPoint writes;

  Meter(Metrics metrics, String front) {
    hits = metrics.requests.labelValues(front, "hit");
    // Only agents have them.
    sideRecords = () -> metrics.requests.labelValues(front, "side_record");
    misses = metrics.requests.labelValues(front, "miss");
    stored = metrics.requests.labelValues(front, "stored");
    notStored = metrics.requests.labelValues(front, "not_stored");
    sent = metrics.bytes.labelValues(front, "sent");
    received = metrics.bytes.labelValues(front, "received");
    reads = metrics.seconds.labelValues(front, "read");
    writes = metrics.seconds.labelValues(front, "write");
  }

  public Store count(Store store) {
    return new ForwardingStore(store) {
      @Override
      public Optional<Download> get(List<Key> keys) throws IOException {
        return timedGet(store, keys);
      }

      @Override
      public Upload put(List<Key> keys, Entry entry) throws IOException {
        return timedPut(store, keys, entry);
      }
    };
  }

  private Optional<Download> timedGet(Store store, List<Key> keys) throws IOException {
    Timer timer = reads.startTimer();
    Optional<Download> found = store.get(keys);
    if (found.isEmpty()) {
      // A client's probe names no key.
      if (!keys.isEmpty()) {
        misses.inc();
        timer.close();
      }
      return found;
    }
    (found.get().entry().getSideRecord() ? sideRecords.get() : hits).inc();
    return Optional.of(
        new ForwardingDownload(found.get()) {
          @Override
          public ByteString nextChunk() throws IOException {
            ByteString chunk = super.nextChunk();
            sent.inc(chunk.size());
            return chunk;
          }

          @Override
          public void close() {
            timer.close();
            super.close();
          }
        });
  }

  private Upload timedPut(Store store, List<Key> keys, Entry entry) throws IOException {
    Timer timer = writes.startTimer();
    return new ForwardingUpload(store.put(keys, entry)) {
      private boolean committed;

      @Override
      public void add(ByteString chunk) throws IOException {
        received.inc(chunk.size());
        super.add(chunk);
      }

      @Override
      public void commit() throws IOException {
        super.commit();
        committed = true;
      }

      @Override
      public void close() {
        (committed ? stored : notStored).inc();
        timer.close();
        super.close();
      }
    };
  }
}
