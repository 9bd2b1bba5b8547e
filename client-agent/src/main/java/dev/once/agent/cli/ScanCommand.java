package dev.once.agent.cli;

import dev.once.agent.call.Bypass;
import dev.once.agent.compile.ScanReport;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "scan",
    description = "List the files that a compile reads, one on a line, as -M would.")
final class ScanCommand extends Subcommand {
  @Option(
      names = "--check",
      description =
          "Also run the compiler's -E, and fail unless the scanner finished and agrees with it.")
  private boolean check;

  @Option(
      names = "--pruned",
      description =
          "Instead, print the declarations of an optimised C unit that its pruned key keeps.")
  private boolean pruned;

  @Parameters(
      arity = "1..*",
      paramLabel = "COMMAND",
      description = "The compiler and its arguments.")
  private List<String> command = List.of();

  @Override
  public Integer call() throws IOException {
    Context context = context();

    List<String> arguments =
        new ArrayList<>(
            context
                .arguments()
                .subList(context.arguments().size() - command.size(), context.arguments().size()));
    String name = arguments.get(0);
    arguments.set(
        0,
        context
            .findCompiler(name)
            .orElseThrow(() -> new CommandFailure(RawText.printable(name) + " was not found")));
    try {
      return pruned ? printPruned(context, arguments) : listFiles(context, arguments);
    } catch (Bypass e) {
      throw new CommandFailure(
          "the command " + e.reason().description() + ": " + RawText.printable(e.detail()));
    }
  }

  private static int printPruned(Context context, List<String> arguments) throws IOException {
    String kept =
        context
            .prune(arguments)
            .orElseThrow(() -> new CommandFailure("the unit has no pruned key"));
    context.stdout().write(RawText.bytes(kept));
    return 0;
  }

  private int listFiles(Context context, List<String> arguments) throws IOException {
    arguments.add(1, "-E");
    ScanReport report = context.scan(arguments, check);
    for (String file : report.files()) {
      context.stdout().write(RawText.bytes(file + "\n"));
    }
    report
        .abandoned()
        .ifPresent(cause -> warn("the scanner gave way to -E at " + RawText.printable(cause)));
    report.disagreement().ifPresent(cause -> warn(RawText.printable(cause)));
    return check && (report.abandoned().isPresent() || report.disagreement().isPresent()) ? 1 : 0;
  }
}
