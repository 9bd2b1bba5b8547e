package dev.once.server.budget;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.ManualClock;
import dev.once.core.store.StoreException;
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
  private final ManualClock clock = new ManualClock();
  private final JobScheduler scheduler =
      new JobScheduler(
          16 * MIB, new RateLimit(1_000_000), Duration.ofDays(1), clock, new Metrics(log), log);

  /** A job whose client does nothing but hear of it. */
  private final class Call implements Job.Client {
    final CompletableFuture<Boolean> granted = new CompletableFuture<>();
    final Job job;
    volatile boolean cutOff;

    Call(String token, ClientConnection connection, long bytes) throws StoreException {
      job = scheduler.open(Lane.WRITE, token, connection, this);
      if (job.disk.tryHold(Reservation.Use.SPOOL, bytes)) {
        granted.complete(true);
      } else {
        job.run(
            () -> {
              job.disk.hold(Reservation.Use.SPOOL, bytes);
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

  private ClientConnection connection() {
    return ClientConnection.attach(new EmbeddedChannel(), clock::nanos, connection -> {});
  }

  private List<Call> calls(int count, String token, Supplier<ClientConnection> connections)
      throws StoreException {
    List<Call> calls = new ArrayList<>();
    while (calls.size() < count) {
      calls.add(new Call(token, connections.get(), MIB));
    }
    return calls;
  }

  @Test
  void oneConnectionWaitsForItselfAndLeavesRoomForOthers() throws IOException {
    ClientConnection bazel = connection();
    List<Call> many = calls(40, "ci", () -> bazel);
    assertThat(many.stream().filter(call -> call.granted.isDone()).count()).isBetween(4L, 9L);
    Call other = new Call("ci", connection(), MIB);
    assertThat(other.granted).isCompleted();
    other.job.end(null);

    for (Call call : many) {
      Future<?> unused = call.granted.thenRun(() -> call.job.end(null));
    }
    assertThat(many).allMatch(call -> call.granted.join() && !call.cutOff);
  }

  @Test
  void oneTokenLeavesRoomForOthers() throws IOException {
    calls(100, "greedy", this::connection);
    assertThat(new Call("modest", connection(), MIB).granted).isCompleted();
  }

  @Test
  void thoseWhoStandStillGiveWayUnlessTheyHoldLittle() throws IOException {
    Call modest = new Call("modest", connection(), MIB);
    List<Call> still = calls(30, "greedy", this::connection);
    Call next = new Call("greedy", connection(), MIB);
    // The jobs' steps run on other threads, so no one time is sure to be enough.
    while (!next.granted.isDone()) {
      clock.advance(Duration.ofMillis(1));
    }
    assertThat(next.granted.join()).isTrue();
    assertThat(still).anyMatch(call -> call.cutOff);
    assertThat(modest.cutOff).isFalse();
  }

  @Test
  void aFullQueueRefusesOnlyThoseWhoFillIt() throws IOException {
    ClientConnection connection = connection();
    List<Call> crowd = calls(Lane.WRITE.maxWaiting + 50, "greedy", () -> connection);
    CompletableFuture<?>[] late =
        crowd.stream().skip(20).map(call -> call.granted).toArray(CompletableFuture<?>[]::new);
    assertThatThrownBy(() -> CompletableFuture.anyOf(late).join())
        .hasMessageContaining("too many transfers are waiting");
    Call large = new Call("modest", connection(), 100 * MIB);
    crowd.forEach(call -> call.job.end(null));
    assertThat(large.granted.join()).isTrue();
  }

  @Test
  void jobsThatGrowAndAreCancelledAllEndAndGiveEverythingBack()
      throws IOException, InterruptedException {
    Random random = new Random(1);
    List<ClientConnection> connections = Stream.generate(this::connection).limit(5).toList();
    CountDownLatch ended = new CountDownLatch(600);
    for (int count = 0; count < 600; count++) {
      Job job = new Call("token" + random.nextInt(3), connections.get(random.nextInt(5)), 0).job;
      for (Reservation.Use use :
          List.of(Reservation.Use.MESSAGE, Reservation.Use.PARSED, Reservation.Use.SPOOL)) {
        long bytes = 1L << random.nextInt(26);
        job.run(() -> job.disk.hold(use, bytes));
      }
      job.run(() -> job.end(ended::countDown));
      if (random.nextInt(4) == 0) {
        job.end(ended::countDown);
      }
    }
    ended.await();
    scheduler.drain(Duration.ofMinutes(1));
    assertThat(scheduler.spoolSpace.taken()).isZero();
    assertThat(scheduler.spoolSpace.countWaiting()).isZero();
  }

  /** Each is too large for a budget, and they ask in opposite orders. */
  @Test
  void jobsThatNeedBothMemoryAndDiskDoNotBlockEachOther() throws IOException, InterruptedException {
    ClientConnection connection = connection();
    Job first = new Call("ci", connection, 0).job;
    Job second = new Call("ci", connection, 100 * MIB).job;
    first.memory.hold(Reservation.Use.MESSAGE, 1L << 50);
    CountDownLatch ended = new CountDownLatch(2);
    first.run(() -> first.disk.hold(Reservation.Use.SPOOL, 100 * MIB));
    second.run(() -> second.memory.hold(Reservation.Use.SPOOL, 1L << 50));
    List.of(first, second).forEach(job -> job.run(() -> job.end(ended::countDown)));
    assertThat(ended.await(1, TimeUnit.MINUTES)).isTrue();
  }

  @Test
  void aCallersQueueDelaysAnotherByOneStep() throws InterruptedException {
    FairExecutor executor = new FairExecutor(Lane.PAGES);
    Semaphore start = new Semaphore(0);
    BlockingQueue<String> order = new LinkedBlockingQueue<>();
    executor.execute("first", start::acquireUninterruptibly);
    for (String caller : List.of("greedy", "greedy", "greedy", "modest")) {
      executor.execute(caller, () -> order.add(caller));
    }
    start.release();
    assertThat(List.of(order.take(), order.take())).containsExactly("greedy", "modest");
  }

  @Test
  void aMessageOfVeryManyFieldsIsNotParsed() throws IOException {
    Job job = new Call("any", connection(), 0).job;
    FindMissingBlobsRequest prototype = FindMissingBlobsRequest.getDefaultInstance();
    IntFunction<FindMissingBlobsRequest> empties =
        count ->
            prototype.toBuilder()
                .addAllBlobDigests(Collections.nCopies(count, Digest.getDefaultInstance()))
                .build();
    assertThat(MessageParser.parse(prototype, empties.apply(50_000).toByteString(), job))
        .isEqualTo(empties.apply(50_000));
    assertThatThrownBy(
            () -> MessageParser.parse(prototype, empties.apply(1_000_000).toByteString(), job))
        .hasMessageContaining("at most 500000 fields");
    Random random = new Random(1);
    for (int round = 0; round < 50; round++) {
      byte[] damaged = empties.apply(10_000).toByteArray();
      damaged[random.nextInt(damaged.length / 2) * 2] = (byte) (random.nextInt(16) << 3 | 7);
      assertThatThrownBy(() -> MessageParser.parse(prototype, ByteString.copyFrom(damaged), job))
          .isInstanceOf(InvalidContentException.class);
    }
  }
}
