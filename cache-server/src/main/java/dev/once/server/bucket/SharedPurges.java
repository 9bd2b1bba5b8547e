package dev.once.server.bucket;

import com.google.common.collect.Sets;
import com.google.protobuf.ByteString;
import dev.once.core.store.Clock;
import dev.once.core.store.Key;
import dev.once.core.store.Micros;
import dev.once.core.store.Purges;
import dev.once.core.store.RocksStore;
import dev.once.core.text.Log;
import dev.once.proto.v1.Origin;
import dev.once.proto.v1.PurgeRule;
import dev.once.proto.v1.SavedPurges;
import dev.once.server.bucket.ListObjects.Found;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The purges of all the servers on a bucket. A purge cannot find its entries there, so its rule is
 * kept instead, for good: each server puts back the rules that it knows and the bucket lacks.
 */
final class SharedPurges {
  /** Enough for every server that is up to notice damage, and to mend it from its own copy. */
  static final Duration MENDING_TIME = Duration.ofSeconds(15);

  /** A spare checkpoint. It is all that release 0.3.0 reads and writes, less the slot's number. */
  private static final String PLAIN_LIST = "purges";

  /** Damage that has taken rules, and when it was found by either clock. */
  private record Loss(long micros, long nanos) {}

  private final ListObjects objects;
  private final SharedList list;
  private final PurgeFile file;
  private final Clock clock;
  private final Log log;
  private final Purges purges = new Purges();
  private final Set<ByteString> known = new LinkedHashSet<>();

  /** The rules whose entries may still be on the disk. */
  private final Set<PurgeRule> unswept = ConcurrentHashMap.newKeySet();

  private volatile @Nullable Loss loss;
  private volatile @Nullable Long lastRead;

  SharedPurges(ListObjects objects, PurgeFile file, Clock clock, Log log) throws IOException {
    this.objects = objects;
    this.file = file;
    this.clock = clock;
    this.log = log;
    list = new SharedList(objects, "purges", Integer.MAX_VALUE);
    SavedPurges saved = file.load();
    list.resume(saved.getCheckpoint());
    learn(saved.getCheckpoint().getItemsList());
    learn(saved.getOthersList());
    if (saved.getSwept()) {
      unswept.clear();
    }
  }

  boolean cover(Key key, Origin origin) {
    return purges.cover(key, origin);
  }

  /** Whether a rule that cannot be read might cover the entry. */
  boolean mayCover(Origin origin) {
    Loss current = loss;
    return current != null && origin.getWrittenMicros() <= current.micros();
  }

  boolean wereReadWithin(Duration time) {
    Long read = lastRead;
    return loss == null && read != null && clock.nanos() - read < time.toNanos();
  }

  /** For a rule that the disk has been purged by. Once this returns, every server will find it. */
  void record(PurgeRule rule) throws IOException {
    purges.add(rule);
    list.add(rule.toByteString());
    synchronized (this) {
      known.add(rule.toByteString());
      sync();
    }
  }

  /** Exchanges purges with the bucket. */
  synchronized void sync() throws IOException {
    try {
      exchange();
    } finally {
      file.save(
          SavedPurges.newBuilder()
              .setCheckpoint(list.latest())
              .addAllOthers(knownBeyond(list.latest().getItemsList()))
              .setSwept(unswept.isEmpty()));
    }
  }

  private void exchange() throws IOException {
    // First, or what another server adds to both between the two reads would look unrecorded.
    Found plain = objects.read(PLAIN_LIST);
    learn(plain.content().getItemsList());
    SharedList.View view = list.read(plain.content());
    learn(view.items());
    List<ByteString> missing = knownBeyond(view.items());
    if (view.isWhole() && !(plain.isDamaged() && view.items().isEmpty())) {
      markRead();
      learn(list.write(view, missing));
      if (view.checkpoint().isDamaged()) {
        logMended();
      }
    } else {
      missing.add(ruleForLoss().toByteString());
      learn(list.write(view, missing));
      markRead();
      log.warn(
          "no server has mended the bucket's list of purges, so everything that was stored before"
              + " the damage has been purged; the bucket is in use again");
    }
    if (!knownBeyond(plain.content().getItemsList()).isEmpty()) {
      updatePlainList();
    }
  }

  private void markRead() {
    lastRead = clock.nanos();
    loss = null;
  }

  /** Only a purge of everything is sure to cover what the lost rules did. */
  private PurgeRule ruleForLoss() throws IOException {
    Loss current = loss;
    if (current == null) {
      current = new Loss(Micros.now(), clock.nanos());
      loss = current;
      log.warn(
          "the bucket's list of purges is damaged, so nothing that was stored before now is served;"
              + " unless another server mends the list within %d seconds, all of that is purged"
                  .formatted(MENDING_TIME.toSeconds()));
    }
    if (clock.nanos() - current.nanos() < MENDING_TIME.toNanos()) {
      throw new IOException("the list of purges is damaged, and is about to be mended or replaced");
    }
    return PurgeRule.newBuilder().setUntilMicros(current.micros()).build();
  }

  private void updatePlainList() throws IOException {
    // Read again, to leave the least time in which an addition to it can be overwritten.
    Found plain = objects.read(PLAIN_LIST);
    learn(plain.content().getItemsList());
    // Its readers pass over a purge of everything, and only the damage keeps them from the bucket.
    if (!plain.isDamaged() || !purges.haveRuleForEverything()) {
      objects.write(PLAIN_LIST, list.latest().toBuilder().clearItems().addAllItems(known).build());
      if (plain.isDamaged()) {
        logMended();
      }
    }
  }

  private void logMended() {
    log.warnSparingly("purges", "a copy of the bucket's list of purges was damaged, and is mended");
  }

  private void learn(List<ByteString> rules) throws IOException {
    for (ByteString item : rules) {
      if (!known.contains(item)) {
        PurgeRule rule = PurgeRule.parseFrom(item);
        purges.add(rule);
        unswept.add(rule);
        known.add(item);
      }
    }
  }

  private List<ByteString> knownBeyond(List<ByteString> rules) {
    return new ArrayList<>(Sets.difference(known, Set.copyOf(rules)));
  }

  /** Deletes what other servers have purged. It can take minutes. */
  void sweep(RocksStore disk) throws IOException {
    Set<PurgeRule> rules = Set.copyOf(unswept);
    disk.purgeAll(rules);
    unswept.removeAll(rules);
  }
}
