package dev.once.agent.daemon;

import dev.once.agent.call.Call;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.launcher.LauncherGoneException;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.os.LocalSocket;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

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
  private static final int RESTRICTIONS = Integer.getInteger("once.restrictions", 0);

  /** A supervisor that runs compiles itself has no other child between two of them. */
  private static final Duration SETTLING = Duration.ofSeconds(1);

  private final Acceptor acceptor;
  private final Services services;
  private final Commands commands;
  private final Set<Launcher> launchers = ConcurrentHashMap.newKeySet();
  private final Instant started = Instant.now();
  private volatile long lastActive = System.nanoTime();
  private volatile Duration idleTimeout = Duration.ofMinutes(1);
  private volatile boolean stopped;
  private volatile boolean replaced;

  public Agent(LocalSocket listener, Services services, Commands commands) {
    acceptor = new Acceptor(listener, this::admit);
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
                  services.compiles().abandonIdleWork();
                  services.directories().close();
                }));
    acceptor.open();
    Supervisor supervisor = new Supervisor();
    while (true) {
      Thread.sleep(TICK_MILLIS);
      launchers.forEach(Launcher::heartbeat);
      if (!launchers.isEmpty()) {
        lastActive = System.nanoTime();
      } else if (replaced
          || (System.nanoTime() - lastActive > SETTLING.toNanos()
              && supervisor.waitsOnlyForAgents())) {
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

  private Runnable admit(LocalSocket socket) {
    Launcher launcher = new Launcher(socket);
    launchers.add(launcher);
    return () -> serve(launcher);
  }

  private void serve(Launcher launcher) {
    try (launcher) {
      Call call = launcher.receiveCall();
      Settings settings = services.settings().load(call.environment(), call.directory());
      idleTimeout = settings.get(Setting.IDLE_TIMEOUT);
      // This caller's next compile then starts a better agent. This one finishes what it has begun.
      if (launcher.restrictions() < RESTRICTIONS) {
        replaced = true;
        acceptor.close();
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
    services.compiles().abandonIdleWork();
    List<String> problems = services.directories().flush();
    services.compiles().flushRecords();
    acceptor.close();
    acceptor.awaitClosed();
    for (long start = System.nanoTime();
        launchers.size() > 1 && System.nanoTime() - start < DRAIN_LIMIT.toNanos(); ) {
      Thread.sleep(10);
    }
    services.directories().close();
    stopped = true;
    return problems;
  }

  private static void exit() {
    Runtime.getRuntime().halt(0);
  }
}
