package dev.once.server.bucket;

import com.google.common.collect.Lists;
import dev.once.core.store.Clock;
import dev.once.core.store.Download;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Replica;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.store.Threads;
import dev.once.core.text.Log;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.proto.v1.DescribeResponse;
import dev.once.proto.v1.PurgeRule;
import dev.once.server.grpc.Backend;
import dev.once.server.metrics.Metrics;
import io.grpc.BindableService;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** A node or a cluster, with a bucket behind it. Other nodes' calls reach only the disk. */
public final class BucketBackend implements Backend {
  private static final long STEP_MILLIS = 1000;
  private static final long SAVE_NANOS = TimeUnit.SECONDS.toNanos(10);

  /** With the two ports' ten seconds each, it is within the 45 that the packages allow a stop. */
  private static final Duration DRAIN_LIMIT = Duration.ofSeconds(20);

  private static final int BUILDS_AT_A_TIME = 100;

  private final Backend nodes;
  private final Bucket bucket;
  private final RocksStore disk;
  private final Replica replica;
  private final Log log;
  private final Deletions deletions;
  private final Backlog backlog = new Backlog(this::send, Clock.system("backlog"));
  private final BucketTier tier;
  private final CatchUp catchUp;
  private final BuildIndex builds;
  private final LongAdder uploaded = new LongAdder();
  private final LongAdder lost = new LongAdder();

  /** A thread for each of its tasks, so that neither of the slow ones holds up a purge. */
  private final ScheduledExecutorService maintenance =
      Executors.newScheduledThreadPool(3, Threads.named("bucket maintenance"));

  private long lastSave = System.nanoTime();

  /**
   * The dashboard's builds that have yet to be fetched. It is null until the index has been read.
   */
  private @Nullable Iterator<List<Key>> buildsToFetch;

  public BucketBackend(
      Backend nodes, Bucket bucket, RocksStore disk, Path directory, Metrics metrics, Log log)
      throws IOException {
    this.nodes = nodes;
    this.bucket = bucket;
    this.disk = disk;
    this.log = log;
    replica = disk.asReplica();
    deletions = new Deletions(bucket, disk, directory, Clock.system("deletions"), log);
    tier = new BucketTier(nodes.store(), bucket, deletions, backlog::add);
    catchUp = new CatchUp(directory, bucket.name, replica, backlog);
    builds = new BuildIndex(bucket);
    // Before anything is served, for the purges that were made while this server was away.
    attempt(deletions::refresh);
    publish(metrics);
  }

  private void publish(Metrics metrics) {
    metrics.gauge(
        "once_bucket_usable",
        "0 if the bucket cannot be read or written.",
        () -> problem().isEmpty() ? 1 : 0);
    metrics.gauge(
        "once_bucket_backlog",
        "Entries that have yet to reach the bucket; at least 1 while the disk is searched for more.",
        () -> catchUp.isDone() ? backlog.size() : Math.max(1, backlog.size()));
    metrics.total("once_bucket_uploads_total", "Entries written to the bucket.", uploaded::sum);
    metrics.total(
        "once_bucket_restores_total",
        "Entries copied from the bucket to the disk.",
        tier.restored::sum);
    metrics.total(
        "once_bucket_errors_total",
        "Reads and writes of the bucket that failed.",
        bucket.errors::sum);
    metrics.total(
        "once_bucket_lost_total",
        "Entries that left the disk before they reached the bucket.",
        lost::sum);
  }

  private String problem() {
    String problem = bucket.problem();
    return problem.isEmpty() ? deletions.problem() : problem;
  }

  /** Sends what is under the key now, which in a cluster may be on other nodes alone. */
  private void send(Key key) throws IOException {
    Optional<Download> found = replica.peek(key);
    if (found.isEmpty()) {
      found = nodes.store().get(List.of(key));
    }
    try (Download download = found.orElse(null)) {
      if (download != null && !deletions.cover(key, download.entry().getOrigin())) {
        bucket.write(
            store -> {
              store.copy(download, List.of(key));
              return true;
            });
        uploaded.increment();
        builds.note(key);
      } else if (deletions.removals.include(key)) {
        deletions.removals.mark(List.of(key));
      } else if (download == null) {
        lost.increment();
      }
    } catch (InvalidContentException damagedOrEvicted) {
      lost.increment();
    }
  }

  @Override
  public void start(String url) {
    nodes.start(url);
    log.info("keeping everything in " + bucket.name + " too");
    backlog.start();
    repeat(this::step);
    repeat(this::refreshDeletions);
    repeat(() -> deletions.purges.sweep(disk));
  }

  private void repeat(IORunnable task) {
    Future<?> unused =
        maintenance.scheduleWithFixedDelay(
            () -> attempt(task), 0, STEP_MILLIS, TimeUnit.MILLISECONDS);
  }

  private void refreshDeletions() throws IOException {
    if (bucket.isUsable()) {
      deletions.refresh();
    }
  }

  private void step() {
    attempt(catchUp::advance);
    if (System.nanoTime() - lastSave > SAVE_NANOS) {
      lastSave = System.nanoTime();
      attempt(builds::save);
      attempt(() -> catchUp.saveMark(false));
    }
    if (catchUp.isFirstUse() && deletions.areKnown() && bucket.isUsable()) {
      attempt(this::fetchBuilds);
    }
  }

  private void fetchBuilds() throws IOException {
    if (buildsToFetch == null) {
      buildsToFetch = Lists.partition(builds.read(), BUILDS_AT_A_TIME).iterator();
    }
    if (buildsToFetch.hasNext()) {
      tier.present(buildsToFetch.next());
    }
  }

  /** An exception would end the maintenance for good. */
  private void attempt(IORunnable task) {
    try {
      task.run();
    } catch (StoreException e) {
      // The bucket or the disk has logged it.
    } catch (IOException | RuntimeException e) {
      log.warnSparingly(
          "the bucket", "the bucket's maintenance failed, and will be tried again: " + e);
    }
  }

  /** It fails unless the bucket has recorded it, since only then does it outlast the disk. */
  @Override
  public long purge(PurgeRule purge) throws IOException {
    long count = nodes.purge(purge);
    try {
      deletions.purges.record(purge);
    } catch (IOException e) {
      throw new IOException(
          "the disk is purged, but the bucket has not recorded that; purge again once it can: "
              + e.getMessage(),
          e);
    }
    return count;
  }

  @Override
  public void stop(Duration limit) {
    maintenance.shutdown();
    try {
      attempt(catchUp::advance);
      backlog.drain(DRAIN_LIMIT);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    if (backlog.size() > 0 || !catchUp.isDone()) {
      log.warn(
          "at least "
              + backlog.size()
              + " entries are not in the bucket; they go there at the next start on this disk");
    } else {
      attempt(builds::save);
    }
    attempt(() -> catchUp.saveMark(true));
    nodes.stop(limit);
  }

  @Override
  public Store store() {
    return tier;
  }

  @Override
  public DescribeResponse.Builder describe() {
    return nodes.describe().setHasBucket(true).setBucketProblem(problem());
  }

  @Override
  public Store storeForNodes() {
    return nodes.storeForNodes();
  }

  @Override
  public List<Lister> listers(Key sample) {
    return nodes.listers(sample);
  }

  @Override
  public List<BindableService> services() {
    return nodes.services();
  }

  @Override
  public boolean isReady() {
    return nodes.isReady();
  }

  @Override
  public ClusterStatusResponse status() {
    return nodes.status();
  }

  @Override
  public void drain(String node, boolean undo) throws IOException {
    nodes.drain(node, undo);
  }
}
