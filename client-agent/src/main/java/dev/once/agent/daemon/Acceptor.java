package dev.once.agent.daemon;

import dev.once.agent.os.LocalSocket;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/**
 * The threads that wait for launchers. The one that accepts a call also serves it, since waking
 * another would be a twentieth of a hit.
 */
final class Acceptor {
  private static final int MAX_WAITING = 8;

  private final LocalSocket listener;
  private final Function<LocalSocket, Runnable> admit;

  /** The threads that may be using the listener, whose descriptor must stay open until none is. */
  private int waiting;

  private boolean closing;

  /** Whether the calls that came before the closing have all been accepted. */
  private boolean drained;

  /** {@code admit} gives the work of a call, and has been told of them all when this has closed. */
  Acceptor(LocalSocket listener, Function<LocalSocket, Runnable> admit) {
    this.listener = listener;
    this.admit = admit;
  }

  synchronized void open() {
    addThread();
  }

  private void addThread() {
    Threads.named("call").newThread(this::serveCalls).start();
    waiting++;
  }

  private void serveCalls() {
    do {
      Optional<Runnable> call = accept().map(admit);
      stopWaiting(call.isEmpty());
      call.ifPresent(Runnable::run);
    } while (waitAgain());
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

  private synchronized void stopWaiting(boolean foundNone) {
    drained |= foundNone;
    if (--waiting > 0) {
      return;
    }
    if (drained) {
      listener.close();
      notifyAll();
    } else {
      addThread();
    }
  }

  private synchronized boolean waitAgain() {
    if (drained || waiting >= MAX_WAITING) {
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
