package dev.once.server.budget;

import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.ForwardingStore;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.Upload;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Counts the transfers that span several steps of a job against its memory. */
public final class Transfers {
  /** What the store keeps of an upload until its end. */
  private static final int UNWRITTEN = 256 << 10;

  /** A call to another node, and what it may have queued, beside the chunk in hand. */
  private static final int RELAYED_CHUNKS = 2;

  private static final int RELAYED_CALLS = 128 << 10;

  private final boolean relayed;

  /** They are relayed if they may come from, or go to, other nodes. */
  public Transfers(boolean relayed) {
    this.relayed = relayed;
  }

  public Store countDownloads(Store store, Job job) {
    return new ForwardingStore(store) {
      @Override
      public Optional<Download> get(List<Key> keys) throws IOException {
        Optional<Download> found = super.get(keys);
        if (found.isPresent()) {
          try {
            job.memory.hold(Reservation.Use.TRANSFER, weigh(found.get().entry(), Chunks.MAX_SIZE));
          } catch (OverBudget overBudget) {
            found.get().close();
            throw overBudget;
          }
        }
        return found;
      }
    };
  }

  public Store countUploads(Store store, Job job) {
    return new ForwardingStore(store) {
      @Override
      public Upload put(List<Key> keys, Entry entry) throws IOException {
        job.memory.hold(
            Reservation.Use.TRANSFER, weigh(entry, UNWRITTEN) + (relayed ? RELAYED_CALLS : 0));
        return super.put(keys, entry);
      }
    };
  }

  private long weigh(Entry entry, int inHand) {
    long size = Entries.size(entry);
    return Math.min(size, inHand + (relayed ? RELAYED_CHUNKS * Chunks.MAX_SIZE : 0))
        + 4L * entry.getSerializedSize();
  }
}
