package dev.once.agent.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.once.agent.call.SideRecord;
import dev.once.agent.insight.records.Recorder;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.core.builds.Causes;
import dev.once.core.builds.Records;
import dev.once.core.pages.Pages;
import dev.once.core.text.Durations;
import dev.once.core.text.Printable;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "explain",
    description =
        "Say how the last compile of a file went, and if it missed, what differed from the nearest earlier one.")
final class ExplainCommand extends Subcommand {
  @Option(names = "--json", description = "Print one JSON object.")
  private boolean json;

  @Option(
      names = "--inputs",
      description =
          "Print what was hashed into its key instead, in a form that can be compared with another machine's.")
  private boolean inputs;

  @Parameters(
      paramLabel = "FILE",
      description = "An output or a source file, or the end of its path.")
  private String file = "";

  @Override
  public Integer call() throws IOException {
    CompileRecord record = find();
    if (json) {
      ObjectNode root = toJson(record);
      if (inputs) {
        inputsOf(record).lines().forEach(root.putArray("inputs")::add);
      }
      printJson(root);
      return 0;
    }
    if (inputs) {
      out().println(inputsOf(record));
      return 0;
    }
    out()
        .println(
            Printable.of(record.getSource())
                + ": "
                + headline(record)
                + ", "
                + ago(record.getStartMillis())
                + ".");
    if (record.getComparedMillis() != 0) {
      out()
          .println(
              (record.getLink() ? "Compared with a link " : "Compared with a compile ")
                  + (record.getComparedOnServer() ? "that the server saw " : "")
                  + ago(record.getComparedMillis())
                  + ":");
    }
    for (Cause cause : record.getCausesList()) {
      out().println("  " + Printable.of(cause.getSummary()));
      if (cause.getChainCount() > 0) {
        out()
            .println(
                "    included through " + Printable.of(String.join(" > ", cause.getChainList())));
      }
      if (!Causes.remark(cause).isEmpty()) {
        out().println("    " + Printable.of(Causes.remark(cause)));
      }
    }
    if (!record.getCommand().isEmpty()) {
      out().println("With prefix_map, the command is:");
      out().println("  " + Printable.of(record.getCommand()));
    }
    if (!record.getCommandKept().isEmpty()) {
      out()
          .println(
              "prefix_map left the command as it was, since "
                  + Printable.of(record.getCommandKept())
                  + ".");
    }
    return 0;
  }

  /** A record of that very path, or failing that, of one that ends so. */
  private CompileRecord find() throws IOException {
    String raw =
        PathNames.tidy(PathNames.resolve(context().directory(), RawText.fromUnicode(file)));
    Set<String> paths =
        Stream.concat(Stream.of(raw), RawFiles.realPath(raw).stream())
            .map(RawText::printable)
            .collect(Collectors.toSet());
    String ending = "/" + Printable.of(file);
    Recorder recorder = context().recorder();
    Optional<CompileRecord> exact =
        recorder.latest(
            record ->
                paths.contains(record.getOutputPath()) || paths.contains(record.getSourcePath()));
    return (exact.isPresent()
            ? exact
            : recorder.latest(
                record ->
                    record.getOutputPath().endsWith(ending)
                        || record.getSourcePath().endsWith(ending)))
        .orElseThrow(
            () ->
                new CommandFailure(
                    "there is no record of a compile of "
                        + Printable.of(file)
                        + " with this cache directory"));
  }

  private String inputsOf(CompileRecord record) throws IOException {
    String none = "no inputs are kept for the last compile of " + Printable.of(record.getSource());
    if (record.getOutcome() == CompileRecord.Outcome.OUTCOME_UNCACHEABLE) {
      throw new CommandFailure(none + ", since " + Printable.of(record.getCauses(0).getSummary()));
    }
    context().cacheDirectory().openStore(context().settings());
    return context()
        .cacheDirectory()
        .sideRecords()
        .find(SideRecord.KEY_INPUTS, record.getInputs())
        .map(
            lines ->
                "key "
                    + HexFormat.of().formatHex(record.getInputs().toByteArray())
                    + "\n"
                    + lines.toStringUtf8())
        .orElseThrow(
            () ->
                new CommandFailure(
                    none
                        + ": they were evicted or are over 1 MiB, read_only was set, or its trace could not be used"));
  }

  private static String headline(CompileRecord record) {
    String took = " in " + Durations.format(record.getMillis());
    String hit =
        (record.getAfterPreprocessing() ? " after preprocessing" : "")
            + took
            + ", which saved "
            + Durations.format(record.getSavedMillis())
            + (record.getLink() ? " of linking" : " of compiling");
    return switch (record.getOutcome()) {
      case OUTCOME_LOCAL_HIT -> "a local hit" + hit;
      case OUTCOME_REMOTE_HIT -> "a hit from the server" + hit;
      case OUTCOME_MISS ->
          (record.getLink() ? "a miss, linked" : "a miss, compiled")
              + took
              + (record.getAutomaticPch() ? " with an automatic PCH" : "");
      default -> "uncacheable";
    };
  }

  private static String ago(long millis) {
    return Durations.format(Math.max(0, System.currentTimeMillis() - millis)) + " ago";
  }

  private static ObjectNode toJson(CompileRecord record) {
    ObjectNode root =
        Pages.JSON
            .createObjectNode()
            .put("source", record.getSource())
            .put("output", record.getOutputPath())
            .put("outcome", Records.outcome(record))
            .put("build", record.getBuild())
            .put("start_millis", record.getStartMillis())
            .put("millis", record.getMillis())
            .put("cpu_millis", record.getCpuMillis())
            .put("saved_millis", record.getSavedMillis())
            .put("bytes", record.getBytes())
            .put("key", HexFormat.of().formatHex(record.getKey().toByteArray()));
    if (!record.getCommand().isEmpty()) {
      root.put("command", record.getCommand());
    }
    if (!record.getCommandKept().isEmpty()) {
      root.put("command_kept", record.getCommandKept());
    }
    ArrayNode causes = root.putArray("causes");
    for (Cause cause : record.getCausesList()) {
      cause
          .getChainList()
          .forEach(
              causes
                      .addObject()
                      .put("kind", cause.getKind())
                      .put("summary", cause.getSummary())
                      .put(
                          "detail",
                          Records.isMiss(record) ? Causes.remark(cause) : cause.getDetail())
                      .put("remedy", cause.getRemedy())
                      .putArray("chain")
                  ::add);
    }
    return root;
  }
}
