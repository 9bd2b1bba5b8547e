package dev.once.agent.daemon;

import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.os.LocalSocket;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/**
 * The threads that wait for launchers. The one that accepts a call also serves it, since waking
 * another would be a twentieth of a hit. But one always stays to answer: it tells a launcher for
 * which there is no room, or no thread, to call again.
 */
final class Acceptor {
  private static final int MAX_WAITING = 7;

  /** A command is not kept waiting behind compiles, unless so many more calls are under way. */
  private static final int COMMANDS = 4;

  /** If no call has ended for so long, those under way may be waiting for those that are not. */
  private static final Duration MAX_STANDSTILL = Duration.ofMinutes(5);

  private final LocalSocket listener;
  private final Capacity capacity;
  private final Runnable onStandstill;
  private final Function<LocalSocket, Runnable> admit;

  /** The threads that may be using the listener, whose descriptor must stay open until none is. */
  private int waiting;

  private int serving;
  private long lastEnded;
  private boolean closing;

  /** Whether the calls that came before the closing have all been accepted. */
  private boolean drained;

  /**
   * {@code admit} gives the work of a call, and has been told of them all when this has closed.
   * {@code onStandstill} hears of each call that is sent to the compiler unread.
   */
  Acceptor(
      LocalSocket listener,
      Capacity capacity,
      Function<LocalSocket, Runnable> admit,
      Runnable onStandstill) {
    this.onStandstill = onStandstill;
    this.listener = listener;
    this.capacity = capacity;
    this.admit = admit;
  }

  /** There are never fewer threads than these two: one to serve, and one to answer. */
  synchronized void open() {
    while (waiting < 2) {
      if (!addThread()) {
        throw new IllegalStateException("the limit on processes allows no thread for calls");
      }
    }
  }

  private boolean addThread() {
    boolean started = Threads.tryStart(Threads.named("call").newThread(this::serveCalls));
    waiting += started ? 1 : 0;
    return started;
  }

  private void serveCalls() {
    for (Optional<LocalSocket> socket = accept(); socket.isPresent(); socket = accept()) {
      Optional<Runnable> call = take(socket.get(), false);
      if (call.isEmpty() && Launcher.bringsCommand(socket.get())) {
        call = take(socket.get(), true);
      }
      if (call.isEmpty()) {
        turnAway(socket.get());
      } else if (!serve(call.get())) {
        return;
      }
    }
    synchronized (this) {
      drained = true;
      stopWaiting();
    }
  }

  private void turnAway(LocalSocket socket) {
    boolean again = isMoving();
    Launcher.turnAway(socket, again);
    if (!again) {
      onStandstill.run();
    }
  }

  /** Returns whether this thread is to wait for another. */
  private boolean serve(Runnable call) {
    try {
      call.run();
    } catch (RuntimeException | Error fault) {
      // The launcher has been closed, and runs the compiler. No new thread may be there to be had.
      Thread.currentThread()
          .getUncaughtExceptionHandler()
          .uncaughtException(Thread.currentThread(), fault);
    }
    return waitAgain();
  }

  private Optional<LocalSocket> accept() {
    while (true) {
      try {
        return listener.accept();
      } catch (IOException e) {
        // Out of descriptors or memory: callers wait in the backlog until some are free.
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
      }
    }
  }

  private synchronized Optional<Runnable> take(LocalSocket socket, boolean isCommand) {
    boolean hasRoom =
        isCommand ? serving < capacity.maxCalls() + COMMANDS : capacity.hasRoomBeside(serving);
    if (!hasRoom || (waiting == 1 && !drained && !addThread())) {
      return Optional.empty();
    }
    if (serving++ == 0) {
      lastEnded = System.nanoTime();
    }
    Runnable call = admit.apply(socket);
    stopWaiting();
    return Optional.of(call);
  }

  private synchronized boolean isMoving() {
    return serving == 0 || System.nanoTime() - lastEnded < MAX_STANDSTILL.toNanos();
  }

  private void stopWaiting() {
    if (--waiting == 0) {
      listener.close();
      notifyAll();
    }
  }

  private synchronized boolean waitAgain() {
    serving--;
    lastEnded = System.nanoTime();
    if (drained || waiting > Math.min(MAX_WAITING, capacity.maxCalls())) {
      return false;
    }
    waiting++;
    return true;
  }

  /** Takes no more calls. */
  synchronized void close() {
    if (!closing) {
      closing = true;
      listener.shutdown();
    }
  }

  /** Waits until another agent can have the socket's name. */
  synchronized void awaitClosed() throws InterruptedException {
    while (waiting > 0) {
      wait();
    }
  }
}
