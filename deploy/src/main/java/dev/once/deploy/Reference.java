package dev.once.deploy;

import dev.once.agent.call.settings.Setting;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The reference page of the manual, made from the declarations of the commands and settings. */
final class Reference {
  private static final String INTRODUCTION =
      """
      # Reference

      This page lists every command, option and setting. `make docs` writes it from their
      declarations, which also give `once help COMMAND` and `man once`.

      `once COMPILER ARGUMENT...` runs a compile through the cache, and exits as the compiler would.
      The other commands exit with 2 for a wrong command line, and with 1 for any other failure.

      ## Settings

      A setting is the variable `ONCE_NAME` in the environment, or the key `name` in a
      [settings file](usage.md#settings). These are the settings of the machines that compile. A
      server is set up with the options of [`once server`](#once-server).

      | Name | Default | Value | Meaning |
      |---|---|---|---|
      """;

  private final StringBuilder page = new StringBuilder(INTRODUCTION);

  private Reference() {}

  static String of(CommandLine commands) {
    Reference reference = new Reference();
    for (Setting<?> setting : Setting.all()) {
      reference.addRow(
          code(setting.name()),
          code(setting.defaultText()),
          setting.allowed(),
          setting.description());
    }
    reference.page.append("\n## Commands\n");
    reference.addSubcommands(commands);
    return reference.page.toString();
  }

  private void addSubcommands(CommandLine parent) {
    parent.getSubcommands().values().stream()
        .filter(child -> !child.getCommandName().equals("help"))
        .forEach(this::addCommand);
  }

  private void addCommand(CommandLine command) {
    CommandSpec spec = command.getCommandSpec();
    page.append("\n### ")
        .append(spec.qualifiedName())
        .append("\n\n")
        .append(text(spec.usageMessage().description()))
        .append('\n');
    List<ArgSpec> arguments =
        spec.args().stream()
            .filter(
                argument ->
                    !(argument instanceof OptionSpec option
                        && (option.usageHelp() || option.versionHelp())))
            .toList();
    if (!arguments.isEmpty()) {
      page.append("\n| Argument | Meaning |\n|---|---|\n");
      arguments.forEach(argument -> addRow(code(spell(argument)), text(argument.description())));
    }
    addSubcommands(command);
  }

  private static String spell(ArgSpec argument) {
    if (argument instanceof OptionSpec option) {
      return option.longestName() + (option.arity().max() > 0 ? " " + option.paramLabel() : "");
    }
    return argument.paramLabel() + (argument.isMultiValue() ? "..." : "");
  }

  private void addRow(String... cells) {
    Stream.of(cells)
        .forEach(cell -> page.append("| ").append(cell.replace("|", "\\|")).append(' '));
    page.append("|\n");
  }

  private static String text(String[] lines) {
    return String.join(" ", lines).replace("%%", "%").replaceAll("(?<![\\w-])--\\w[\\w-]*", "`$0`");
  }

  private static String code(String text) {
    return text.isEmpty() ? "" : "`" + text + "`";
  }
}
