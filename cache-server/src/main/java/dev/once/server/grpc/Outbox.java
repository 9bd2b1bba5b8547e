package dev.once.server.grpc;

import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Gathers what one step of a call sends, and hands it to the event loop together. Handed over one
 * by one, the headers, each message and the status would each wake the loop and take a system call.
 */
final class Outbox<R> {
  /** As much as gRPC queues before a call is no longer ready. */
  private static final int ENOUGH = 32 << 10;

  private final ServerCall<?, R> call;
  private final Executor loop;
  private final Runnable onReady;
  private final AtomicInteger unsent = new AtomicInteger();

  private List<Runnable> gathered = new ArrayList<>(4);
  private int gatheredBytes;
  private boolean gathering;

  Outbox(ServerCall<?, R> call, Executor loop, Runnable onReady) {
    this.call = call;
    this.loop = loop;
    this.onReady = onReady;
  }

  boolean isReady() {
    return unsent.get() < ENOUGH && call.isReady();
  }

  /** Until the next {@link #flush}. Between steps, as for a change of health, nothing waits. */
  synchronized void gather() {
    gathering = true;
  }

  synchronized void sendHeaders(Metadata headers) {
    add(() -> call.sendHeaders(headers));
  }

  synchronized void sendMessage(R message, int size) {
    unsent.addAndGet(size);
    gatheredBytes += size;
    add(() -> call.sendMessage(message));
  }

  synchronized void close(Status status, Metadata trailers) {
    add(() -> call.close(status, trailers));
  }

  private void add(Runnable send) {
    gathered.add(send);
    if (!gathering) {
      flush();
    }
  }

  synchronized void flush() {
    gathering = false;
    if (gathered.isEmpty()) {
      return;
    }
    List<Runnable> sends = gathered;
    int bytes = gatheredBytes;
    gathered = new ArrayList<>(4);
    gatheredBytes = 0;
    loop.execute(
        () -> {
          sends.forEach(Runnable::run);
          if (unsent.getAndAdd(-bytes) >= ENOUGH && call.isReady()) {
            onReady.run();
          }
        });
  }
}
