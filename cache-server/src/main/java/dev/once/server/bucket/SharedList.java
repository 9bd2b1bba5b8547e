package dev.once.server.bucket;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.ByteString;
import dev.once.proto.v1.ListItems;
import dev.once.server.bucket.ListObjects.Found;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * A list in the bucket that every server adds to. An addition goes to a {@link Journal}, and then
 * the whole list goes to a <i>checkpoint</i>, which spares readers the journal up to there. Servers
 * overwrite each other's checkpoints, but an older one only makes for more reading.
 *
 * <p>Any thread may add. Only one at a time may read and write.
 */
final class SharedList {
  /**
   * The list as it has been read.
   *
   * @param isWhole false if damage has taken items that this server has no copy of
   * @param checkpoint what the bucket has as that
   */
  record View(ListItems content, boolean isWhole, Found checkpoint) {
    List<ByteString> items() {
      return content.getItemsList();
    }
  }

  private static final int MAX_ATTEMPTS = 20;

  /** A pause between attempts is at most so many times as long as the last one took. */
  private static final int MAX_BACKOFF = 4;

  private final ListObjects objects;
  private final Journal journal;
  private final String checkpointName;
  private final int maxItems;

  /** This server's additions that the journal may lack. */
  private final Set<ByteString> additions = new LinkedHashSet<>();

  private ListItems latest = ListItems.getDefaultInstance();

  /** Past {@code maxItems} the oldest are dropped. */
  SharedList(ListObjects objects, String name, int maxItems) {
    this.objects = objects;
    this.maxItems = maxItems;
    journal = new Journal(objects, name);
    checkpointName = name + " checkpoint";
  }

  synchronized void add(ByteString item) {
    additions.add(item);
    if (additions.size() > maxItems) {
      additions.remove(additions.iterator().next());
    }
  }

  synchronized boolean hasAdditions() {
    return !additions.isEmpty();
  }

  private synchronized List<ByteString> additions() {
    return List.copyOf(additions);
  }

  private synchronized void forget(List<ByteString> written) {
    written.forEach(additions::remove);
  }

  /** The last whole list that it has seen, from which it can mend the bucket's. */
  ListItems latest() {
    return latest;
  }

  /** Takes what {@link #latest} was before a restart. */
  void resume(ListItems saved) {
    latest = saved;
  }

  View read() throws IOException {
    return read(ListItems.getDefaultInstance());
  }

  /** The spare stands in for a damaged checkpoint, if it names a slot. */
  View read(ListItems spare) throws IOException {
    Found checkpoint = objects.read(checkpointName);
    ListItems stored =
        checkpoint.isDamaged() && spare.getNextSlot() > 0 ? spare : checkpoint.content();
    // Once the bucket has expired a journal, its slots are counted from the start again.
    boolean isAhead =
        latest.getNextSlot() > stored.getNextSlot() && journal.isUsed(latest.getNextSlot() - 1);
    ListItems start = isAhead ? latest : stored;
    boolean hasStart = start.getNextSlot() > 0 || !checkpoint.isDamaged() || journal.isUsed(0);
    Journal.Tail tail = journal.readFrom(start.getNextSlot());
    View view =
        new View(
            extend(start, tail.items(), tail.nextSlot()), hasStart && tail.isWhole(), checkpoint);
    if (view.isWhole()) {
      latest = view.content();
    }
    return view;
  }

  /**
   * Writes the additions and the further items, brings the checkpoint up to date, and returns the
   * list. What the view has lost is then lost for good.
   */
  List<ByteString> write(View view, Collection<ByteString> further) throws IOException {
    List<ByteString> own = additions();
    List<ByteString> items = Stream.concat(own.stream(), further.stream()).distinct().toList();
    latest = items.isEmpty() ? view.content() : append(view.content(), items);
    forget(own);
    if (view.checkpoint().isDamaged()
        || view.checkpoint().content().getNextSlot() < latest.getNextSlot()) {
      objects.write(checkpointName, latest);
    }
    return latest.getItemsList();
  }

  private ListItems append(ListItems start, List<ByteString> items) throws IOException {
    ListObjects.checkSize(extend(start, items, Long.MAX_VALUE));
    ListItems list = start;
    for (int attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      long began = System.nanoTime();
      boolean isAppended = journal.tryAppend(list.getNextSlot(), items);
      if (!isAppended) {
        long longest = Math.min(attempt, MAX_BACKOFF) * (System.nanoTime() - began);
        Uninterruptibles.sleepUninterruptibly(
            ThreadLocalRandom.current().nextLong(longest + 1), TimeUnit.NANOSECONDS);
      }
      Journal.Tail tail = journal.readFrom(list.getNextSlot());
      if (!tail.isWhole() || (isAppended && !Set.copyOf(tail.items()).containsAll(items))) {
        throw Journal.notKept();
      }
      list = extend(list, tail.items(), tail.nextSlot());
      if (isAppended) {
        return list;
      }
    }
    throw new IOException("too many servers are writing to the list at once");
  }

  private ListItems extend(ListItems list, List<ByteString> more, long nextSlot) {
    Set<ByteString> items = new LinkedHashSet<>(list.getItemsList());
    items.addAll(more);
    return ListItems.newBuilder()
        .addAllItems(items.stream().skip(Math.max(0, items.size() - maxItems)).toList())
        .setNextSlot(nextSlot)
        .build();
  }
}
