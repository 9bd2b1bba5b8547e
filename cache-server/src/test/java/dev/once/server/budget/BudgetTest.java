package dev.once.server.budget;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.RefusedException;
import dev.once.core.text.Log;
import dev.once.proto.reapi.Digest;
import dev.once.proto.reapi.FindMissingBlobsRequest;
import dev.once.server.metrics.Metrics;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** On the budget of disk for spools, whose size a test can choose. */
@Timeout(120)
class BudgetTest {
  private static final long MIB = 1 << 20;

  private final Log log = new Log(new PrintWriter(Writer.nullWriter()));
  private final Lanes lanes =
      new Lanes(16 * MIB, new RateLimit(1_000_000), Duration.ofHours(1), new Metrics(log), log);

  /** A job whose client does nothing but hear of it. */
  private final class Call implements Job.Client {
    final CompletableFuture<Boolean> granted = new CompletableFuture<>();
    final Job job;
    volatile boolean cutOff;

    Call(String token, Link link, long bytes) throws RefusedException {
      job = lanes.open(Lane.WRITE, token, link, this);
      if (job.disk.tryHold(Claim.Use.SPOOL, bytes)) {
        granted.complete(true);
      } else {
        job.run(
            () -> {
              job.disk.hold(Claim.Use.SPOOL, bytes);
              granted.complete(true);
            });
      }
    }

    @Override
    public void fail(IOException cause) {
      granted.completeExceptionally(cause);
      job.end(null);
    }

    @Override
    public void cutOff() {
      cutOff = true;
      job.end(null);
    }
  }

  private static Link link() {
    return Link.attach(new EmbeddedChannel(), link -> {});
  }

  private List<Call> calls(int count, String token, Supplier<Link> links) throws RefusedException {
    List<Call> calls = new ArrayList<>();
    while (calls.size() < count) {
      calls.add(new Call(token, links.get(), MIB));
    }
    return calls;
  }

  @Test
  void oneConnectionWaitsForItselfAndLeavesRoomForOthers() throws IOException {
    Link bazel = link();
    List<Call> many = calls(40, "ci", () -> bazel);
    assertThat(many.stream().filter(call -> call.granted.isDone()).count()).isBetween(4L, 9L);
    Call other = new Call("ci", link(), MIB);
    assertThat(other.granted).isCompleted();
    other.job.end(null);

    for (Call call : many) {
      Future<?> unused = call.granted.thenRun(() -> call.job.end(null));
    }
    assertThat(many).allMatch(call -> call.granted.join() && !call.cutOff);
  }

  @Test
  void oneTokenLeavesRoomForOthers() throws IOException {
    calls(100, "greedy", BudgetTest::link);
    assertThat(new Call("modest", link(), MIB).granted).isCompleted();
  }

  @Test
  void thoseWhoStandStillGiveWayUnlessTheyHoldLittle() throws IOException {
    Call modest = new Call("modest", link(), MIB);
    List<Call> still = calls(30, "greedy", BudgetTest::link);
    assertThat(new Call("greedy", link(), MIB).granted.join()).isTrue();
    assertThat(still).anyMatch(call -> call.cutOff);
    assertThat(modest.cutOff).isFalse();
  }

  @Test
  void aFullQueueRefusesOnlyThoseWhoFillIt() throws IOException {
    Link link = link();
    List<Call> crowd = calls(Lane.WRITE.maxWaiting + 50, "greedy", () -> link);
    CompletableFuture<?>[] late =
        crowd.stream().skip(20).map(call -> call.granted).toArray(CompletableFuture<?>[]::new);
    assertThatThrownBy(() -> CompletableFuture.anyOf(late).join())
        .hasMessageContaining("too many transfers are waiting");
    Call large = new Call("modest", link(), 100 * MIB);
    crowd.forEach(call -> call.job.end(null));
    assertThat(large.granted.join()).isTrue();
  }

  @Test
  void jobsThatGrowAndAreCancelledAllEndAndGiveEverythingBack()
      throws IOException, InterruptedException {
    Random random = new Random(1);
    List<Link> links = Stream.generate(BudgetTest::link).limit(5).toList();
    CountDownLatch ended = new CountDownLatch(600);
    for (int count = 0; count < 600; count++) {
      Job job = new Call("token" + random.nextInt(3), links.get(random.nextInt(5)), 0).job;
      for (Claim.Use use : List.of(Claim.Use.MESSAGE, Claim.Use.PARSED, Claim.Use.SPOOL)) {
        long bytes = 1L << random.nextInt(26);
        job.run(() -> job.disk.hold(use, bytes));
      }
      job.run(() -> job.end(ended::countDown));
      if (random.nextInt(4) == 0) {
        job.end(ended::countDown);
      }
    }
    ended.await();
    lanes.drain(Duration.ofMinutes(1));
    assertThat(lanes.spoolSpace.taken()).isZero();
    assertThat(lanes.spoolSpace.countWaiting()).isZero();
  }

  /** Each is too large for a budget, and they ask in opposite orders. */
  @Test
  void jobsThatNeedBothMemoryAndDiskDoNotBlockEachOther() throws IOException, InterruptedException {
    Link link = link();
    Job first = new Call("ci", link, 0).job;
    Job second = new Call("ci", link, 100 * MIB).job;
    first.memory.hold(Claim.Use.MESSAGE, 1L << 50);
    CountDownLatch ended = new CountDownLatch(2);
    first.run(() -> first.disk.hold(Claim.Use.SPOOL, 100 * MIB));
    second.run(() -> second.memory.hold(Claim.Use.SPOOL, 1L << 50));
    List.of(first, second).forEach(job -> job.run(() -> job.end(ended::countDown)));
    assertThat(ended.await(1, TimeUnit.MINUTES)).isTrue();
  }

  @Test
  void aCallersQueueDelaysAnotherByOneStep() throws InterruptedException {
    Turns turns = new Turns(Lane.PAGES);
    Semaphore start = new Semaphore(0);
    BlockingQueue<String> order = new LinkedBlockingQueue<>();
    turns.execute("first", start::acquireUninterruptibly);
    for (String caller : List.of("greedy", "greedy", "greedy", "modest")) {
      turns.execute(caller, () -> order.add(caller));
    }
    start.release();
    assertThat(List.of(order.take(), order.take())).containsExactly("greedy", "modest");
  }

  @Test
  void aMessageOfVeryManyFieldsIsNotParsed() throws IOException {
    Job job = new Call("any", link(), 0).job;
    FindMissingBlobsRequest prototype = FindMissingBlobsRequest.getDefaultInstance();
    IntFunction<FindMissingBlobsRequest> empties =
        count ->
            prototype.toBuilder()
                .addAllBlobDigests(Collections.nCopies(count, Digest.getDefaultInstance()))
                .build();
    assertThat(Messages.parse(prototype, empties.apply(50_000).toByteString(), job))
        .isEqualTo(empties.apply(50_000));
    assertThatThrownBy(
            () -> Messages.parse(prototype, empties.apply(1_000_000).toByteString(), job))
        .hasMessageContaining("at most 500000 fields");
    Random random = new Random(1);
    for (int round = 0; round < 50; round++) {
      byte[] damaged = empties.apply(10_000).toByteArray();
      damaged[random.nextInt(damaged.length / 2) * 2] = (byte) (random.nextInt(16) << 3 | 7);
      assertThatThrownBy(() -> Messages.parse(prototype, ByteString.copyFrom(damaged), job))
          .isInstanceOf(InvalidContentException.class);
    }
  }
}
