package dev.once.server.budget;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.core.store.ManualClock;
import dev.once.core.store.StoreException;
import dev.once.core.text.Log;
import dev.once.server.metrics.Metrics;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class JobSchedulerTest {
  private static final int CALLS_A_SECOND = 100;
  private static final Duration STALL = Duration.ofSeconds(60);

  private final ManualClock clock = new ManualClock();
  private final Log log = new Log(new PrintWriter(Writer.nullWriter()));
  private final JobScheduler scheduler =
      new JobScheduler(1 << 20, new RateLimit(CALLS_A_SECOND), STALL, clock, new Metrics(log), log);
  private final EmbeddedChannel channel = new EmbeddedChannel();
  private final ClientConnection connection =
      ClientConnection.attach(channel, clock::nanos, admitted -> {});

  private final class Call implements Job.Client {
    final CompletableFuture<IOException> failure = new CompletableFuture<>();
    final Job job;
    boolean cutOff;

    Call(Lane lane, String token) throws StoreException {
      job = scheduler.open(lane, token, connection, this);
    }

    /** Completes with the time at which a step has run. */
    CompletableFuture<Long> step() {
      CompletableFuture<Long> ran = new CompletableFuture<>();
      job.run(() -> ran.complete(clock.nanos()));
      return ran;
    }

    @Override
    public void fail(IOException cause) {
      failure.complete(cause);
      job.end(null);
    }

    @Override
    public void cutOff() {
      cutOff = true;
      job.end(null);
    }
  }

  @Test
  void oneCallerLeavesAQuarterOfALaneToOthers() throws IOException {
    List<Call> calls = new ArrayList<>();
    while (calls.size() < Lane.ADMIN.maxCalls * 3 / 4) {
      calls.add(new Call(Lane.ADMIN, "greedy"));
    }
    assertThatThrownBy(() -> new Call(Lane.ADMIN, "greedy"))
        .hasMessage("too many calls are under way");
    calls.get(0).job.end(null);
    assertThat(new Call(Lane.ADMIN, "greedy").step().join()).isZero();
    assertThat(new Call(Lane.ADMIN, "modest").step().join()).isZero();
  }

  @Test
  void aLaneWhoseThreadsAreAllTakenHoldsUpNoOther() throws IOException {
    Semaphore release = new Semaphore(0);
    new Call(Lane.PAGES, "a").job.run(release::acquireUninterruptibly);
    CompletableFuture<Long> page = new Call(Lane.PAGES, "a").step();
    assertThat(new Call(Lane.READ, "a").step().join()).isZero();
    assertThat(page).isNotDone();
    release.release();
    assertThat(page.join()).isZero();
  }

  @Test
  void aCallBeyondTheRateWaitsForItsTime() throws IOException {
    for (int call = 0; call < CALLS_A_SECOND; call++) {
      new Call(Lane.PAGES, "hasty").job.end(null);
    }
    CompletableFuture<Long> late = new Call(Lane.PAGES, "hasty").step();
    // The lane has one thread, so this step would come after that one.
    assertThat(new Call(Lane.PAGES, "calm").step().join()).isZero();
    assertThat(late).isNotDone();
    clock.advance(Duration.ofMillis(10));
    assertThat(late.join()).isEqualTo(Duration.ofMillis(10).toNanos());
  }

  @Test
  void cutsOffAClientThatStandsStillAndANodeOnlyMuchLater() throws IOException {
    Call still = new Call(Lane.READ, "a");
    Call moving = new Call(Lane.READ, "a");
    Call ofNode = new Call(Lane.NODE_READ, "");
    clock.advance(STALL);
    assertThat(still.cutOff).isFalse();
    moving.job.moved(1);
    clock.advance(Duration.ofSeconds(1));
    assertThat(List.of(still.cutOff, moving.cutOff, ofNode.cutOff))
        .containsExactly(true, false, false);
    clock.advance(STALL.multipliedBy(9));
    assertThat(ofNode.cutOff).isTrue();
  }

  @Test
  void aBugInAStepFailsItsCallAndKeepsTheDetailsFromTheClient() throws IOException {
    Call call = new Call(Lane.PAGES, "a");
    call.job.run(
        () -> {
          throw new IllegalStateException("details");
        });
    assertThat(call.failure.join()).hasMessage("the server failed; its log has the cause");
    assertThat(new Call(Lane.PAGES, "a").step().join()).isZero();
  }

  @Test
  void takesNoMoreOnceItIsDrained() throws InterruptedException {
    scheduler.drain(Duration.ZERO);
    assertThatThrownBy(() -> new Call(Lane.READ, "a")).hasMessage("the server is stopping");
  }
}
