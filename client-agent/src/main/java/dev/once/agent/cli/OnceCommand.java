package dev.once.agent.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.once.agent.os.RawText;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The root of the command tree. The launcher's {@code main.c} has the same list of names. */
@Command(
    name = "once",
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = OnceCommand.Version.class,
    usageHelpWidth = 100)
public final class OnceCommand {
  private static final List<Class<?>> COMMANDS =
      List.of(
          RunCommand.class,
          StatsCommand.class,
          ExplainCommand.class,
          ReportCommand.class,
          BuildsCommand.class,
          HeadersCommand.class,
          CheckHeadersCommand.class,
          FlushCommand.class,
          ConfigCommand.class,
          TrustCommand.class,
          LinksCommand.class,
          DoctorCommand.class,
          ClearCommand.class,
          TrimCommand.class,
          ScanCommand.class,
          AgentCommand.class,
          PurgeCommand.class,
          ClusterCommand.class);
  private final @Nullable Context context;

  private OnceCommand(@Nullable Context context) {
    this.context = context;
  }

  Context context() {
    return requireNonNull(context);
  }

  /** Without a context the commands can only be described. The others are not the agent's own. */
  public static CommandLine tree(@Nullable Context context, List<Class<?>> others) {
    CommandLine commands = new CommandLine(new OnceCommand(context));
    needed(context == null ? List.of() : context.arguments(), others)
        .forEach(commands::addSubcommand);
    commands.setExpandAtFiles(false).setExecutionExceptionHandler(OnceCommand::report);
    Map<String, CommandLine> byName = commands.getSubcommands();
    Stream.of("run", "scan")
        .filter(byName::containsKey)
        .forEach(name -> requireNonNull(byName.get(name)).setStopAtPositional(true));
    commands
        .getCommandSpec()
        .usageMessage()
        .customSynopsis("once COMPILER [ARGUMENT...]", "   or: once COMMAND [OPTION...]")
        .description(
            "A shared compile cache for C and C++. Put it in front of the compiler:",
            "  once g++ -c main.cc",
            "  cmake -DCMAKE_CXX_COMPILER_LAUNCHER=once",
            "  PATH=\"$(once links):$PATH\" make")
        .footer("  loadtest       Put a load on a server, and check every byte.");
    Optional.ofNullable(byName.get("config"))
        .ifPresent(
            config -> config.getCommandSpec().usageMessage().footer(ConfigCommand.settingsHelp()));
    return commands;
  }

  /** Setting up every command would take longer than running one. */
  private static List<Class<?>> needed(List<String> arguments, List<Class<?>> others) {
    List<Class<?>> all = new ArrayList<>(COMMANDS);
    all.addAll(others);
    all.add(CommandLine.HelpCommand.class);
    String first = arguments.isEmpty() ? "help" : arguments.get(0);
    List<Class<?>> named =
        all.stream()
            .filter(type -> requireNonNull(type.getAnnotation(Command.class)).name().equals(first))
            .toList();
    return named.isEmpty() || first.equals("help") ? all : named;
  }

  /** Returns the exit status: 1 for a failure, and 2 for a wrong command line. */
  public static int run(Context context, List<Class<?>> others) {
    PrintWriter out = new PrintWriter(new OutputStreamWriter(context.stdout(), UTF_8));
    PrintWriter err = new PrintWriter(new OutputStreamWriter(context.stderr(), UTF_8));
    CommandLine commands = tree(context, others).setOut(out).setErr(err);
    try {
      if (context.arguments().isEmpty()) {
        commands.usage(err);
        return CommandLine.ExitCode.USAGE;
      }
      return commands.execute(
          context.arguments().stream().map(RawText::toUnicode).toArray(String[]::new));
    } finally {
      out.flush();
      err.flush();
    }
  }

  private static int report(Exception failure, CommandLine command, CommandLine.ParseResult parsed)
      throws Exception {
    if (!(failure instanceof CommandFailure || failure instanceof IOException)) {
      throw failure;
    }
    command.getErr().println("once: " + failure.getMessage());
    return 1;
  }

  static String version() {
    return Objects.requireNonNullElse(
        OnceCommand.class.getPackage().getImplementationVersion(), "unpackaged");
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"once " + version()};
    }
  }
}
