package dev.once.agent.cli;

import dev.once.agent.compile.ScanReport;
import dev.once.agent.inputs.FileView;
import dev.once.agent.launcher.Call;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.agent.report.Bypass;
import dev.once.agent.toolchain.ProgramSearch;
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

  @Parameters(
      arity = "1..*",
      paramLabel = "COMMAND",
      description = "The compiler and its arguments.")
  private List<String> command = List.of();

  @Override
  public Integer call() throws IOException {
    Context context = context();
    Context.Resident resident = context.requireResident();
    List<String> arguments =
        new ArrayList<>(
            context
                .arguments()
                .subList(context.arguments().size() - command.size(), context.arguments().size()));
    String program = findCompiler(arguments.get(0));
    arguments.set(0, program);
    arguments.add(1, "-E");
    Call call =
        new Call(
            program,
            arguments,
            context.directory(),
            context.environment(),
            resident.call().terminal());
    ScanReport report;
    try {
      report =
          context.services().compiles().scan(call, context.settings(), resident.runner(), check);
    } catch (Bypass e) {
      throw new CommandFailure(
          "the command " + e.reason().description() + ": " + RawText.printable(e.detail()));
    }
    for (String file : report.files()) {
      context.stdout().write(RawText.bytes(file + "\n"));
    }
    report
        .abandoned()
        .ifPresent(cause -> warn("the scanner gave way to -E at " + RawText.printable(cause)));
    report.disagreement().ifPresent(cause -> warn(RawText.printable(cause)));
    return check && (report.abandoned().isPresent() || report.disagreement().isPresent()) ? 1 : 0;
  }

  private String findCompiler(String name) {
    FileView files = new FileView(context().directory(), context().services().digests());
    for (String path : ProgramSearch.matches(name, context().environment(), files)) {
      if (RawFiles.realPath(files.absolute(path))
          .filter(real -> !PathNames.baseName(real).equals("once"))
          .isPresent()) {
        return path;
      }
    }
    throw new CommandFailure(RawText.printable(name) + " was not found");
  }
}
