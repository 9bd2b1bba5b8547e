package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.command.Syntax;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.family.Destination;
import dev.once.agent.family.ThisMachine;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.Role;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A command much like GCC's, for a program that is traced. Since the trace shows what is read and
 * written, an option need not be understood: it is keyed as it is spelt, and ties the result to its
 * checkout.
 */
public final class TracedCommand {
  private static final Pattern SOURCE =
      Pattern.compile("(?s).*\\.(c|cc|cp|cxx|cpp|CPP|c\\+\\+|C|m|mm|s|S|cu|hip)");

  private final List<Option> options = new ArrayList<>();
  private final List<String> others = new ArrayList<>();

  public void add(Option option) {
    options.addAll(Destinations.notingDiscard(option));
  }

  /** A word that is no option: the source, or the value of an option that is not known. */
  public void addOther(String word) {
    others.add(word);
  }

  /** Throws {@link Bypass} at an option that no trace makes safe. */
  public void addAll(OptionReader reader) {
    requireReplayable(reader);
    options.addAll(reader.options());
    others.addAll(reader.inputs());
  }

  /** The options for offloading are refused only because a scan cannot follow them. */
  public static void requireReplayable(OptionReader reader) {
    for (Bypass refusal : reader.refusals()) {
      if (refusal.reason() != Reason.UNSUPPORTED_LANGUAGE) {
        throw refusal;
      }
    }
    if (reader.options().stream().anyMatch(option -> option.has(Effect.PLUGIN))) {
      throw new Bypass(Reason.UNSUPPORTED_OPTION, "a plugin");
    }
  }

  public static List<String> expand(List<String> arguments, FileView files) {
    return ResponseFiles.expand(arguments.subList(1, arguments.size()), files);
  }

  /** An option that is made up, to have something keyed. */
  public static Option noting(String name, String value, Effect... effects) {
    return new Option(name, value, List.of(name, value), Set.of(effects));
  }

  /** Ties the result to this machine's hardware. */
  public static Option notingMachine(Call call) {
    return noting("this machine", ThisMachine.identity(call.environment()));
  }

  /** Throws {@link Bypass} unless it compiles one source. */
  public Invocation toInvocation(Call call) {
    List<String> sources =
        others.size() == 1 ? others : others.stream().filter(SOURCE.asMatchPredicate()).toList();
    if (options.stream()
        .noneMatch(
            option -> option.has(Effect.COMPILE_STAGE) || option.has(Effect.ASSEMBLY_STAGE))) {
      throw new Bypass(Reason.LINK, "no -c or -S");
    }
    if (options.stream()
        .anyMatch(
            option -> option.has(Effect.PREPROCESS_STAGE) || option.has(Effect.SYNTAX_STAGE))) {
      throw new Bypass(Reason.UNSUPPORTED_OPTION, "a stage before the object", Remedy.NONE);
    }
    String source = Invocation.soleSource(sources);
    List<Option> all = new ArrayList<>(options);
    // Which value belongs to which option is then known only from the whole command.
    if (others.size() > 1) {
      all.add(noting("the command", String.join(" ", call.arguments()), Effect.UNDESCRIBED));
      others.forEach(word -> all.add(new Option("", word, List.of(), Set.of())));
    }
    if (ThisMachine.isAskedForIn(
        Stream.concat(options.stream().flatMap(option -> option.words().stream()), others.stream())
            .collect(Collectors.joining(" ")))) {
      all.add(notingMachine(call));
    }
    List<String> words = all.stream().flatMap(option -> option.words().stream()).toList();
    return new Invocation(
        call.arguments().get(0),
        words,
        all,
        source,
        Language.CXX,
        Stage.OBJECT,
        Set.of(),
        Syntax.GNU);
  }

  /**
   * The output, which unless it is named goes into the directory, and the depfile. A wrong guess is
   * safe, since a run that writes another file is not stored.
   */
  public static Map<Role, Destination> filesOf(
      Invocation invocation, String directory, String extension, WriteMode writeMode) {
    Map<Role, Destination> files = new EnumMap<>(Role.class);
    String output =
        invocation
            .output()
            .orElse(
                directory
                    + PathNames.withExtension(PathNames.baseName(invocation.source()), extension));
    if (!Destinations.isDiscarded(output)) {
      files.put(Role.ROLE_PRIMARY, Destinations.file(output, writeMode, true));
    }
    if (invocation.has(Effect.DEPFILE)) {
      String depfile =
          invocation
              .last(Effect.DEPFILE_PATH)
              .map(Option::value)
              .orElse(PathNames.withExtension(output, ".d"));
      if (!Destinations.isDiscarded(depfile)) {
        files.put(Role.ROLE_DEPFILE, Destinations.file(depfile, WriteMode.OVERWRITE, true));
      }
    }
    return files;
  }

  /** For a driver with Clang's habits. */
  public TracedUnit toClangUnit(String name, Call call, TracedUnit.Habits habits) {
    Invocation invocation = toInvocation(call);
    String extension = invocation.has(Effect.ASSEMBLY_STAGE) ? ".s" : ".o";
    return new TracedUnit(
        name,
        invocation,
        call.directory(),
        filesOf(invocation, "", extension, WriteMode.REPLACE),
        habits);
  }
}
