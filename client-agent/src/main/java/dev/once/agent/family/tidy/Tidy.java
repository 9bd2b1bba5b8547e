package dev.once.agent.family.tidy;

import com.google.common.collect.Sets;
import dev.once.agent.call.Call;
import dev.once.agent.call.command.CompileDatabase;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.command.Syntax;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.family.Destination;
import dev.once.agent.family.ThisMachine;
import dev.once.agent.family.TracedFamily;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.family.Variables;
import dev.once.agent.family.gnu.Destinations;
import dev.once.agent.family.gnu.GnuVariables;
import dev.once.agent.family.gnu.OptionReader;
import dev.once.agent.family.gnu.TracedCommand;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.proto.v1.Role;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** clang-tidy. */
public final class Tidy implements TracedFamily {
  private static final String NAME = "clang-tidy";
  private static final Pattern NAMES = Pattern.compile("(?!run-)(.+-)?clang-tidy(-?[0-9][0-9.]*)?");

  private final Databases databases = new Databases();

  @Override
  public boolean takes(Call call, String kind) {
    // The setting is meant for a build's compiler, which clang-tidy often runs beside.
    return kind.equals(NAME)
        || NAMES.matcher(PathNames.baseName(call.arguments().get(0))).matches();
  }

  @Override
  public Variables variables() {
    Variables clang = GnuVariables.ALL;
    return new Variables(
        clang.toolchain(),
        clang.search(),
        List.of(),
        List.of("TERM", "TERMINFO", "NO_COLOR"),
        clang.unsupported());
  }

  /**
   * It makes a source's path absolute, and finds its configuration above that. So no relative
   * command serves.
   */
  @Override
  public List<String> optionsToMap(String directory, TracedUnit unit) {
    return List.of(
        "--extra-arg-before=-Xclang",
        "--extra-arg-before=-fmacro-prefix-map=" + directory + "/=./");
  }

  @Override
  public boolean reads(String variable) {
    return variable.startsWith("CLANG_TIDY");
  }

  @Override
  public TracedUnit read(Call call, OptionHints hints, FileView files) {
    TidyCommandLine line = new TidyCommandLine(call, files);
    List<Option> options = new ArrayList<>(line.options);
    String directory = call.directory();
    if (line.compileOptions.isPresent()) {
      addCompile(options, line.compileOptions.get(), hints);
    } else {
      Databases.Found found =
          databases.find(
              line.database.orElse(PathNames.parent(line.sources.get(0))), line.sources, files);
      found
          .whole()
          .ifPresent(
              digest ->
                  options.add(TracedCommand.noting("the database", digest, Effect.UNDESCRIBED)));
      for (CompileDatabase.Command command : found.commands()) {
        directory = command.directory();
        options.add(TracedCommand.noting("in", directory, Effect.TOOLCHAIN_PATH));
        options.add(TracedCommand.noting("for", command.file(), Effect.TOOLCHAIN_PATH));
        addCompile(options, command.launchers(), hints);
        addCompile(options, command.words(), hints);
        command
            .quoting()
            .forEach(
                piece ->
                    options.add(
                        new Option("quoted", piece, List.of(), Set.of(Effect.TOOLCHAIN_PATH))));
      }
      if (found.ofMachine()) {
        options.add(TracedCommand.notingMachine(call));
      }
    }
    // Microsoft's command line can name a variable that holds directories.
    String words =
        options.stream()
            .map(option -> option.name() + option.value())
            .collect(Collectors.joining(" "));
    call.environment()
        .assignments(
            call.environment().names().stream()
                .filter(name -> words.contains("env:" + name))
                .sorted()
                .toList())
        .forEach(assignment -> options.add(new Option("with", assignment, List.of(), Set.of())));
    Map<Role, Destination> outputs = new EnumMap<>(Role.class);
    line.fixes.ifPresent(
        path ->
            outputs.put(
                Role.ROLE_DIAGNOSTICS_REPORT, Destinations.file(path, WriteMode.OVERWRITE, false)));
    Invocation invocation =
        new Invocation(
            call.arguments().get(0),
            call.arguments(),
            options,
            line.sources.get(0),
            Language.CXX,
            Stage.SYNTAX,
            Set.of(),
            Syntax.GNU);
    return new TracedUnit(NAME, invocation, directory, outputs, new TidyHabits(call));
  }

  /** No object is made, so of an option's effects it only matters that its value is a path. */
  private static void addCompile(List<Option> options, List<String> command, OptionHints hints) {
    for (Deque<String> words = new ArrayDeque<>(command); !words.isEmpty(); ) {
      if (!words.element().startsWith("-") || words.element().length() == 1) {
        options.add(
            new Option(
                "", words.element(), List.of(words.remove()), Set.of(Effect.TOOLCHAIN_PATH)));
        continue;
      }
      for (Option option : OptionReader.ofNext(words, hints).options()) {
        if (ThisMachine.isAskedForIn(String.join(" ", option.words()))) {
          options.add(TracedCommand.noting("this machine", RawFiles.bootId()));
        }
        Set<Effect> effects = Sets.difference(option.effects(), Effect.SHOW_PATHS);
        options.add(new Option(option.name(), option.value(), option.words(), Set.copyOf(effects)));
      }
    }
  }
}
