package dev.once.server.budget;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.once.core.store.Clock;
import dev.once.core.store.StoreException;
import dev.once.core.text.Log;
import dev.once.server.metrics.Metrics;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Starts the jobs of both ports, bounds their number, and cuts off those that stand still. */
public final class JobScheduler {
  private static final Duration SWEEP_PERIOD = Duration.ofMillis(100);

  /** On a connection that moves, a call may stand behind others for this many stall timeouts. */
  private static final int QUEUED_STALLS = 10;

  private record Pool(
      FairExecutor threads, Budget memory, Set<Job> jobs, Multiset<Object> callers) {}

  final Clock clock;
  final Budget spoolSpace;
  private final Map<Lane, Pool> pools = new EnumMap<>(Lane.class);
  private final RateLimit rateLimit;
  private final long stallNanos;
  private final Log log;
  private final LongAdder cutOff = new LongAdder();

  private volatile boolean stopping;

  public JobScheduler(
      long spoolBytes,
      RateLimit rateLimit,
      Duration stallLimit,
      Clock clock,
      Metrics metrics,
      Log log) {
    this.rateLimit = rateLimit;
    this.clock = clock;
    this.log = log;
    stallNanos = stallLimit.toNanos();
    spoolSpace = new Budget(spoolBytes, Lane.WRITE.maxWaiting);
    for (Lane lane : Lane.values()) {
      Budget memory =
          new Budget(Runtime.getRuntime().maxMemory() / lane.heapDivisor, lane.maxWaiting);
      pools.put(
          lane, new Pool(new FairExecutor(lane), memory, new HashSet<>(), HashMultiset.create()));
    }
    publish(metrics);
    clock.repeat(SWEEP_PERIOD, () -> true, this::sweep);
  }

  private void publish(Metrics metrics) {
    metrics.gauge("once_calls", "Calls and requests under way.", () -> jobs().size());
    metrics.gauge(
        "once_waiting_calls",
        "Those of them that wait for memory or for room to spool.",
        () -> budgets().mapToInt(Budget::countWaiting).sum());
    metrics.gauge(
        "once_reserved_bytes",
        "The memory that they have been granted.",
        () -> pools.values().stream().mapToLong(pool -> pool.memory().taken()).sum());
    metrics.total(
        "once_cut_off_total",
        "Calls that were broken off because their clients stood still.",
        cutOff::sum);
    metrics.total(
        "once_rate_delays_total",
        "Calls that a token's rate limit has delayed.",
        () -> rateLimit.uses().stream().mapToLong(RateLimit.Use::delayed).sum());
  }

  /**
   * Starts a job, on its connection's event loop.
   *
   * @param token the id of the caller's; empty for a node, and for a caller that needs none
   */
  public Job open(Lane lane, String token, ClientConnection connection, Job.Client client)
      throws StoreException {
    if (lane != Lane.OPEN) {
      connection.admit();
    }
    if (stopping) {
      throw new StoreException(StoreException.Kind.BUSY, "the server is stopping");
    }
    long delay = token.isEmpty() ? 0 : rateLimit.delay(token, clock.nanos());
    Job job = new Job(this, lane, token.isEmpty() ? connection.host() : token, connection, client);
    Pool pool = poolOf(lane);
    synchronized (pool.jobs()) {
      // One caller gets three quarters of the places at most.
      if (pool.callers().count(job.caller) >= 3 * (lane.maxCalls - pool.jobs().size())) {
        throw new StoreException(StoreException.Kind.BUSY, "too many calls are under way");
      }
      pool.jobs().add(job);
      pool.callers().add(job.caller);
    }
    connection.jobs.incrementAndGet();
    if (delay > 0 && job.activate()) {
      clock.schedule(Duration.ofNanos(delay), job::resume);
    }
    return job;
  }

  void remove(Job job) {
    Pool pool = poolOf(job.lane);
    synchronized (pool.jobs()) {
      pool.jobs().remove(job);
      pool.callers().remove(job.caller);
    }
    job.connection.usedAt = clock.nanos();
    job.connection.jobs.decrementAndGet();
  }

  private Pool poolOf(Lane lane) {
    return requireNonNull(pools.get(lane));
  }

  FairExecutor threadsOf(Lane lane) {
    return poolOf(lane).threads();
  }

  Budget memoryOf(Lane lane) {
    return poolOf(lane).memory();
  }

  private Stream<Budget> budgets() {
    return Stream.concat(pools.values().stream().map(Pool::memory), Stream.of(spoolSpace));
  }

  private List<Job> jobs() {
    List<Job> jobs = new ArrayList<>();
    for (Pool pool : pools.values()) {
      synchronized (pool.jobs()) {
        jobs.addAll(pool.jobs());
      }
    }
    return jobs;
  }

  private void sweep() {
    long overdueNanos = QUEUED_STALLS * Math.min(stallNanos, TimeUnit.DAYS.toNanos(1));
    try {
      Stream.concat(
              jobs().stream().filter(this::hasStalled),
              budgets()
                  .flatMap(
                      budget ->
                          Stream.concat(
                              budget.findInTheWay().stream(),
                              budget.findWaitingSince(clock.nanos() - overdueNanos).stream())))
          .forEach(
              job -> {
                if (job.cutOff()) {
                  cutOff.increment();
                  log.warnSparingly(
                      "stalls",
                      "cut off a call from " + job.connection.host() + ", which stood still");
                }
              });
    } catch (RuntimeException e) {
      // It would end the sweeps for good.
      reportBug(e);
    }
  }

  private boolean hasStalled(Job job) {
    long idle = job.nanosIdle();
    // The node that relays a call has a timeout of its own, and knows whose turn it is.
    boolean mayBeQueued = job.lane.isForNodes() || job.nanosSinceConnectionMoved() <= stallNanos;
    return idle / (mayBeQueued ? QUEUED_STALLS : 1) > stallNanos;
  }

  void reportBug(Throwable failure) {
    log.warnSparingly(
        "bugs",
        "a call failed: "
            + failure
            + Stream.of(failure.getStackTrace())
                .limit(3)
                .map(frame -> " at " + frame)
                .collect(Collectors.joining()));
  }

  /** Takes no more jobs, and lets those that are under way end. */
  public void drain(Duration limit) throws InterruptedException {
    stopping = true;
    for (long start = System.nanoTime();
        !jobs().isEmpty() && System.nanoTime() - start < limit.toNanos(); ) {
      Thread.sleep(10);
    }
  }
}
