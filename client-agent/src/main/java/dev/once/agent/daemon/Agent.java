package dev.once.agent.daemon;

import dev.once.agent.call.Call;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.launcher.LauncherGoneException;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.os.LocalSocket;
import dev.once.server.store.Threads;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/** Accepts launchers until it is stopped or has been idle for long enough. */
public final class Agent {
  /** Runs one of Once's own commands, and returns its exit status. */
  public interface Commands {
    int run(Agent agent, Call call, Launcher launcher);
  }

  private static final long TICK_MILLIS = 1000;

  /** A compile that is still under way after this goes on without the agent. */
  private static final Duration DRAIN_LIMIT = Duration.ofSeconds(2);

  /** The launcher has measured it, after shedding what it could. */
  private static final int HANDICAP = Integer.getInteger("once.handicap", 0);

  /** A supervisor that runs compiles itself has no other child between two of them. */
  private static final Duration SETTLING = Duration.ofSeconds(1);

  private final LocalSocket listener;
  private final Services services;
  private final Commands commands;
  private final Set<Launcher> launchers = ConcurrentHashMap.newKeySet();
  private final ExecutorService workers = Executors.newCachedThreadPool(Threads.named("call"));
  private final CountDownLatch notListening = new CountDownLatch(1);
  private final AtomicBoolean listening = new AtomicBoolean(true);
  private final Instant started = Instant.now();
  private volatile long lastActive = System.nanoTime();
  private volatile Duration idleTimeout = Duration.ofMinutes(1);
  private volatile boolean stopped;
  private volatile boolean replaced;

  public Agent(LocalSocket listener, Services services, Commands commands) {
    this.listener = listener;
    this.services = services;
    this.commands = commands;
  }

  public Services services() {
    return services;
  }

  public Instant started() {
    return started;
  }

  /** Ends with the process. */
  public void run() throws InterruptedException {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  services.compiles().abandonPchs();
                  services.directories().close();
                }));
    Threads.named("accept").newThread(this::acceptAll).start();
    Host host = new Host();
    while (true) {
      Thread.sleep(TICK_MILLIS);
      launchers.forEach(Launcher::heartbeat);
      if (!launchers.isEmpty()) {
        lastActive = System.nanoTime();
      } else if (replaced
          || (System.nanoTime() - lastActive > SETTLING.toNanos() && host.waitsOnlyForAgents())) {
        stop();
        exit();
      } else if (services.compiles().hasBackgroundWork()) {
        lastActive = System.nanoTime();
      } else if (System.nanoTime() - lastActive > idleTimeout.toNanos()) {
        stop();
        exit();
      }
    }
  }

  private void acceptAll() {
    while (true) {
      try {
        Optional<LocalSocket> socket = listener.accept();
        if (socket.isEmpty()) {
          break;
        }
        Launcher launcher = new Launcher(socket.get());
        launchers.add(launcher);
        workers.execute(() -> serve(launcher));
      } catch (IOException e) {
        // Out of descriptors or memory: callers wait in the backlog until some are free.
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
      }
    }
    listener.close();
    notListening.countDown();
  }

  private void serve(Launcher launcher) {
    try (launcher) {
      Call call = launcher.receiveCall();
      Settings settings = services.settings().load(call.environment(), call.directory());
      idleTimeout = settings.get(Setting.IDLE_TIMEOUT);
      // This caller's next compile then starts a better agent. This one finishes what it has begun.
      if (launcher.handicap() < HANDICAP) {
        replaced = true;
        stopListening();
      }
      if (call.isCompile()) {
        services.compiles().serve(call, settings, launcher);
        return;
      }
      int status = commands.run(this, call, launcher);
      if (stopped) {
        launcher.finishOnceAgentExits(status);
        exit();
      }
      if (!launcher.finish(status)) {
        launcher.warn("cannot write the file; see that its directory exists and can be written");
        launcher.discardOutputs();
        launcher.finish(1);
      }
    } catch (LauncherGoneException e) {
      // The caller was interrupted, and wants nothing more.
    } finally {
      lastActive = System.nanoTime();
      launchers.remove(launcher);
    }
  }

  /** Gives up the socket and the stores. Describes the uploads that could not be made. */
  public synchronized List<String> stop() throws InterruptedException {
    if (stopped) {
      return List.of();
    }
    services.compiles().abandonPchs();
    List<String> problems = services.directories().flush();
    services.compiles().flushRecords();
    stopListening();
    notListening.await();
    for (long start = System.nanoTime();
        launchers.size() > 1 && System.nanoTime() - start < DRAIN_LIMIT.toNanos(); ) {
      Thread.sleep(10);
    }
    services.directories().close();
    stopped = true;
    return problems;
  }

  /** Only once, since the descriptor may by then stand for another file. */
  private void stopListening() {
    if (listening.getAndSet(false)) {
      listener.shutdown();
    }
  }

  private static void exit() {
    Runtime.getRuntime().halt(0);
  }
}
