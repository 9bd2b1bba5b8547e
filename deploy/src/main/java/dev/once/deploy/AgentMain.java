package dev.once.deploy;

import dev.once.agent.call.Call;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.launcher.LauncherGoneException;
import dev.once.agent.cli.Context;
import dev.once.agent.cli.OnceCommand;
import dev.once.agent.daemon.Agent;
import dev.once.agent.daemon.Services;
import dev.once.agent.os.LocalSocket;
import dev.once.core.store.Sha256;
import dev.once.core.store.Threads;
import java.io.ByteArrayOutputStream;
import java.util.Optional;

/** The agent's process. */
public final class AgentMain {
  /** The launcher binds the socket, and leaves it here. */
  private static final int LISTENER = 3;

  private AgentMain() {}

  public static void main(String[] unused) throws InterruptedException {
    NativeLibraries.locate();
    Threads.tryStart(Threads.named("preload").newThread(AgentMain::preload));
    new Agent(new LocalSocket(LISTENER), Services.create(), AgentMain::runCommand).run();
  }

  /** What the first compile will need, on a core that is idle until then. */
  private static void preload() {
    NativeLibraries.load();
    // Enough for the JIT to bring in the processor's instructions for it.
    Sha256.of(new byte[1 << 20]);
  }

  private static int runCommand(Agent agent, Call call, Launcher launcher) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    Optional<Context.Resident> resident = Optional.of(new Context.Resident(agent, call, launcher));
    int status =
        OnceCommand.run(
            new Context(
                call.arguments(),
                call.environment(),
                call.directory(),
                agent.services(),
                resident,
                out,
                err),
            CommandMain.SERVER_COMMANDS);
    try {
      launcher.print(1, out.toByteArray());
      launcher.print(2, err.toByteArray());
    } catch (LauncherGoneException e) {
      // An agent that this command has stopped must still exit.
    }
    return status;
  }
}
