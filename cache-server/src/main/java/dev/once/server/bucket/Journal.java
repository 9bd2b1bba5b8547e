package dev.once.server.bucket;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.ListItems;
import dev.once.server.bucket.ListObjects.Found;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/**
 * Records in numbered slots, which any number of servers append to and none overwrites.
 *
 * <p>Not all storage can list its objects or write on a condition, so each slot is guarded by a
 * <i>splitter</i> (Moir and Anderson, after Lamport's fast mutex). A writer puts its name in the
 * slot's <i>claim</i>, finds the slot's <i>door</i> open, shuts it, and finds its name still there.
 * At most one writer gets through that, however the requests interleave, and only it writes the
 * <i>record</i>. Nobody waits for anybody, so a server may die at any point.
 *
 * <p>A slot may thus stay without a record. Readers pass over it once the next door is shut, so a
 * record counts only if that door was still open after it was written.
 */
final class Journal {
  /**
   * The records from some slot on.
   *
   * @param nextSlot where to read on later
   * @param isWhole false if a record was damaged
   */
  record Tail(List<ByteString> items, long nextSlot, boolean isWhole) {}

  private final ListObjects objects;
  private final String name;

  Journal(ListObjects objects, String name) {
    this.objects = objects;
    this.name = name;
  }

  Tail readFrom(long first) throws IOException {
    List<ByteString> items = new ArrayList<>();
    boolean isWhole = true;
    for (long slot = first; ; slot++) {
      Found record = objects.read(nameOf("record", slot));
      if (!record.exists()) {
        if (!isUsed(slot + 1)) {
          return new Tail(items, slot, isWhole);
        }
        // It may have come between the two questions.
        record = objects.read(nameOf("record", slot));
      }
      items.addAll(record.content().getItemsList());
      isWhole &= !record.isDamaged();
    }
  }

  /** False too once the bucket has expired the slot. */
  boolean isUsed(long slot) throws IOException {
    return objects.read(nameOf("door", slot)).exists();
  }

  /**
   * Returns true if every reader will find the items, and false if another writer was in the way.
   *
   * @param nextSlot as a tail has just given it
   */
  boolean tryAppend(long nextSlot, List<ByteString> items) throws IOException {
    long slot = isUsed(nextSlot) ? nextSlot + 1 : nextSlot;
    if (!acquire(slot)) {
      return false;
    }
    objects.write(nameOf("record", slot), ListItems.newBuilder().addAllItems(items).build());
    return !isUsed(slot + 1);
  }

  private boolean acquire(long slot) throws IOException {
    ListItems self =
        ListItems.newBuilder()
            .addItems(ByteString.copyFromUtf8(UUID.randomUUID().toString()))
            .build();
    objects.write(nameOf("claim", slot), self);
    if (isUsed(slot)) {
      return false;
    }
    objects.write(nameOf("door", slot), self);
    Found claim = objects.read(nameOf("claim", slot));
    if (!claim.exists() || !isUsed(slot)) {
      throw notKept();
    }
    return claim.content().equals(self);
  }

  static IOException notKept() {
    return new IOException("the bucket does not return what has just been written to it");
  }

  private String nameOf(String part, long slot) {
    return name + " " + part + " " + slot;
  }
}
