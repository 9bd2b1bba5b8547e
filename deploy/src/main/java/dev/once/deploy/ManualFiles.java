package dev.once.deploy;

import dev.once.agent.cli.OnceCommand;
import dev.once.loadtest.LoadCommand;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import picocli.AutoComplete;
import picocli.CommandLine;

/**
 * Writes the man page, the reference page and the bash completion from the commands. The build runs
 * it, with the distribution's {@code share} folder.
 */
public final class ManualFiles {
  private ManualFiles() {}

  public static void main(String[] arguments) throws IOException {
    Path share = Path.of(arguments[0]);
    CommandLine commands =
        OnceCommand.tree(null, CommandMain.SERVER_COMMANDS).addSubcommand(new LoadCommand());
    commands.getCommandSpec().usageMessage().footer();
    write(share.resolve("bash-completion/completions/once"), AutoComplete.bash("once", commands));
    write(share.resolve("doc/once/reference.md"), Reference.of(commands));

    StringBuilder page =
        new StringBuilder(".TH ONCE 1\n.SH NAME\nonce \\- a shared compile cache for C and C++\n");
    describe(commands, "SYNOPSIS", page);
    write(share.resolve("man/man1/once.1"), page.toString());
  }

  private static void describe(CommandLine command, String heading, StringBuilder page) {
    page.append(".SH \"").append(heading).append("\"\n.nf\n");
    command.getCommandSpec().usageMessage().width(72);
    command
        .getUsageMessage(CommandLine.Help.Ansi.OFF)
        .lines()
        .forEach(
            line ->
                page.append("\\&")
                    .append(line.replace("\\", "\\e").replace("-", "\\-").replace("~", "\\(ti"))
                    .append('\n'));
    page.append(".fi\n");
    command.getSubcommands().values().stream()
        .filter(child -> !child.getCommandName().equals("help"))
        .forEach(
            child ->
                describe(
                    child, child.getCommandSpec().qualifiedName().toUpperCase(Locale.ROOT), page));
  }

  private static void write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
  }
}
