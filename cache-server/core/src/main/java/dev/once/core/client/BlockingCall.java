package dev.once.core.client;

import dev.once.core.wire.Statuses;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A streaming call that one thread waits on. Answers are parsed as they arrive, so it can be
 * cancelled and forgotten: gRPC's own blocking call keeps their buffers until it is read to its
 * end.
 */
final class BlockingCall<Q, R> {
  /** A download's head and its first chunk, which is all that most have. */
  private static final int READ_AHEAD = 2;

  private final ClientCall<Q, R> call;
  private final Duration timeout;
  private final Queue<R> answers = new ConcurrentLinkedQueue<>();

  /** gRPC's threads add a permit for each event, and so never wait for ours. */
  private final Semaphore events = new Semaphore(0);

  private volatile @Nullable Ending ending;
  private boolean begun;

  private record Ending(Status status, Metadata trailers) {}

  /** The timeout bounds each wait, and not the whole call. */
  BlockingCall(Channel channel, MethodDescriptor<Q, R> method, Duration timeout) {
    this.timeout = timeout;
    call = channel.newCall(method, CallOptions.DEFAULT.withExecutor(Runnable::run));
    call.start(new Listener(), new Metadata());
    call.request(READ_AHEAD);
  }

  /** Sends the only request. */
  void ask(Q request) {
    call.sendMessage(request);
    call.halfClose();
  }

  /** Waits until the server can take it. Returns false if the call has ended. */
  boolean write(Q request) throws IOException {
    await(call::isReady);
    if (ending != null) {
      return false;
    }
    call.sendMessage(request);
    return true;
  }

  void halfClose() {
    call.halfClose();
  }

  /** Null at the end. */
  @Nullable R read() throws IOException {
    await(() -> !answers.isEmpty());
    R answer = answers.poll();
    Ending end = ending;
    if (answer == null && end != null && !end.status().isOk()) {
      throw Statuses.toFailure(end.status().asException(end.trailers()));
    }
    // From the second on, so that only one chunk waits here.
    if (end == null && begun) {
      call.request(1);
    }
    begun = true;
    return answer;
  }

  private void await(BooleanSupplier condition) throws IOException {
    long deadline = System.nanoTime() + timeout.toNanos();
    try {
      while (ending == null && !condition.getAsBoolean()) {
        if (!events.tryAcquire(deadline - System.nanoTime(), TimeUnit.NANOSECONDS)) {
          cancel();
          throw new IOException("no answer within " + timeout.toMillis() + " ms");
        }
      }
    } catch (InterruptedException e) {
      cancel();
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }

  void cancel() {
    if (ending == null) {
      call.cancel("not needed", null);
    }
  }

  private final class Listener extends ClientCall.Listener<R> {
    @Override
    public void onMessage(R answer) {
      answers.add(answer);
      events.release();
    }

    @Override
    public void onReady() {
      events.release();
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
      ending = new Ending(status, trailers);
      events.release();
    }
  }
}
