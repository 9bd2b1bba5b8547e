package dev.once.server;

import dev.once.core.text.Log;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code once server}. */
@Command(
    name = "server",
    sortOptions = false,
    abbreviateSynopsis = true,
    description = "Serve a shared cache, until SIGTERM or Ctrl-C.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class ServerCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private ServerOptions flags;

  @Override
  public Integer call() throws IOException, InterruptedException {
    CommandLine command = spec.commandLine();
    ServerOptions options =
        flags.config == null ? flags : ServerFile.read(flags.config, command.getParseResult());
    Optional<String> problem = options.findProblem();
    if (problem.isPresent()) {
      throw new CommandLine.ParameterException(command, problem.get());
    }
    Log log = new Log(command.getErr());
    log.captureLibraries();
    Node node = new Node(options, log);
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  node.stop();
                  // Being told to stop is no failure.
                  Runtime.getRuntime().halt(0);
                }));
    node.urls().forEach(url -> command.getOut().println("listening on " + url));
    command.getOut().flush();
    new CountDownLatch(1).await();
    return 0;
  }
}
