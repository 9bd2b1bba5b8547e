package dev.once.deploy;

import dev.once.agent.cli.Context;
import dev.once.agent.cli.OnceCommand;
import dev.once.agent.daemon.Services;
import dev.once.agent.os.Environment;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.server.ServerCommand;
import dev.once.server.auth.TokenCommand;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The process of {@code once server}, and of any command that finds no agent running. */
public final class CommandMain {
  static final List<Class<?>> SERVER_COMMANDS = List.of(ServerCommand.class, TokenCommand.class);

  private CommandMain() {}

  public static void main(String[] arguments) throws IOException {
    NativeLibraries.locate();
    List<String> raw = Stream.of(arguments).map(RawText::fromUnicode).toList();
    String directory = RawFiles.realPath(".").orElse("");
    System.exit(
        OnceCommand.run(
            new Context(
                raw,
                Environment.ofThisProcess(),
                directory,
                Services.create(),
                Optional.empty(),
                System.out,
                System.err),
            SERVER_COMMANDS));
  }
}
