package dev.once.agent.key;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Call;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.NameSearch;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Link;
import dev.once.agent.family.TracedFamily;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.family.Variables;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.InputList;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/**
 * Makes the keys of a traced call. They cover its command, a list of what an earlier run looked at,
 * and what is there now.
 */
public final class TracedKeys {
  private static final Set<Effect> PATH_VALUED =
      Sets.union(
          CommandKey.PATH_VALUED,
          EnumSet.of(
              Effect.OUTPUT,
              Effect.LINK_PATH,
              Effect.DEPFILE_PATH,
              Effect.DEPFILE_TARGET,
              Effect.DEBUG_MAP,
              Effect.MACRO_MAP));

  private final Call call;
  private final TracedUnit unit;
  private final TracedLocation location;
  private final TracedAnswers answers;
  private final Variables variables;
  private final KeyInputs command;
  private final KeyInputs source;
  private final String sourcePath;
  private final int jobserver;
  private final ByteString sources;

  /** The view is the one that the unit was read with. */
  public TracedKeys(
      Call call,
      TracedFamily family,
      TracedUnit unit,
      TracedLocation location,
      Settings settings,
      FileView files,
      NameSearch search,
      int jobserver) {
    this.call = call;
    this.jobserver = jobserver;
    this.unit = unit;
    this.location = location;
    answers = new TracedAnswers(call.environment(), location, search);
    variables = family.variables();
    Invocation invocation = unit.invocation();
    KeyInputs.Builder inputs =
        KeyInputs.titled("traced command")
            .add(
                "program",
                unit.name(),
                location.portable(call.program()),
                PathNames.baseName(invocation.compiler()))
            .add("source", location.portable(invocation.source()))
            .add(
                "where it runs",
                Lists.transform(location.location().directories(), location::portable));
    for (Option option : invocation.options()) {
      if (!option.has(Effect.IGNORED)) {
        inputs.addOption(
            option,
            option.hasAny(PATH_VALUED) ? location.portable(option.value()) : option.value());
      }
    }
    List<String> names =
        Stream.concat(variables.ofTracedCalls().stream(), family.ownVariablesOf(call)).toList();
    inputs.addEach(
        KeyInput.VARIABLE,
        Lists.transform(call.environment().assignments(names), location::portableAssignment));
    CommandKey.addExtraFiles(inputs, settings, files);
    Optional<Link> link = unit.habits().link();
    if (link.filter(Link::mapsDirectory).isPresent()) {
      for (String root : location.roots().paths()) {
        inputs.add("what prefix maps leave of a root", link.get().leftByMaps(root));
      }
    }
    command = inputs.build();
    sourcePath = files.absolute(link.map(Link::output).orElse(invocation.source()));
    // A link goes by its output, and all that it reads is in the trace.
    source =
        KeyInputs.titled("unit")
            .add(
                link.isEmpty()
                    ? file(sourcePath, files)
                    : new KeyInput(
                        KeyInput.FILE,
                        List.of(location.portablePath(sourcePath)),
                        ByteString.EMPTY,
                        "",
                        0))
            .build();
    Hasher compiled = new Hasher("sources").add(source.digest());
    link.ifPresent(one -> one.sources().forEach(path -> compiled.add(files.digestIfFile(path))));
    sources = compiled.finish();
  }

  /** Who included what is not known, so a file goes by the end of its name. */
  private KeyInput file(String path, FileView files) {
    return new KeyInput(
        KeyInput.FILE,
        List.of(location.portablePath(path)),
        files.digestIfFile(path),
        PathNames.baseName(path),
        0);
  }

  private Stream<String> keyed(String label) {
    return command.list().stream()
        .filter(input -> input.label().equals(label))
        .map(input -> String.join("", input.words()));
  }

  /**
   * Whether the same keys in another checkout could still lead the program to the files of this
   * one.
   */
  public boolean pointsHere(List<String> assignments) {
    return !location.isInCheckout(call.directory())
        || Stream.concat(keyed(KeyInput.OPTION), assignments.stream())
            .anyMatch(location::namesRoot);
  }

  /** Of all the variables that the run may have read, as they are keyed. */
  public List<String> assignments(InputList list, FileView files) {
    return Stream.concat(keyed(KeyInput.VARIABLE), answers.assignments(list, files).stream())
        .distinct()
        .toList();
  }

  /** Stands for the unit in any checkout and at any commit. */
  public ByteString name() {
    return command.digest();
  }

  /**
   * Names the lists of earlier runs. An edit of the source is the likeliest reason for another
   * list.
   */
  public ByteString nameOfLists() {
    return command.digest().concat(sources);
  }

  /** Throws {@link Bypass} if the list is malformed, or leads to what cannot be read. */
  public KeySet keysFor(InputList list, FileView files) {
    KeyInputs.Builder inputs = answers.to(list, files);
    Hasher programs = new Hasher("programs");
    Iterables.limit(list.getPathsList(), Math.max(0, list.getProgramCount()))
        .forEach(path -> programs.add(files.digestIfFile(location.restore(path))));
    inputs.addNamed(KeyInput.COMPILER, programs.finish(), unit.name() + " at " + call.program());
    List<String> read = answers.filesRead(list, list.getProgramCount());
    read.stream()
        .filter(path -> !path.equals(sourcePath))
        .forEach(path -> inputs.add(file(path, files)));
    for (Root root : location.roots().byTag()) {
      files.identity(root.path());
      inputs.add(
          "real path",
          Roots.PLACEHOLDER + root.tag(),
          files.realPath(root.path()).map(location::portablePath).orElse(""));
      list.getNamesAboveList().forEach(name -> addAbove(inputs, root, name, files));
    }
    list.getPathPatternsList()
        .forEach(
            pattern ->
                inputs.add("paths that match", matches(location.restore(pattern), read), pattern));
    if (list.getJobserver()) {
      inputs.add("make's jobserver", Integer.toString(jobserver));
    }
    boolean findings = unit.habits().reportsFindings();
    Call.Terminal terminal = call.terminal();
    KeyInputs printing =
        UnitKeys.ofTerminal(
                call,
                !findings || terminal.present() || terminal.stdoutColumns() > 0
                    ? variables.terminal()
                    : List.of())
            .addIf(terminal.sharedWithStdout(), "one stream")
            .build();
    List<Binding> bindings =
        new ArrayList<>(
            List.of(Binding.NONE, Binding.DIRECTORY, Binding.DIRECTORY.and(Binding.TERMINAL)));
    if (findings || unit.habits().link().isPresent()) {
      bindings.add(Binding.ROOTED_TERMINAL);
    }
    KeySet keys =
        KeySet.of(
            location.location(),
            List.of(command, source, inputs.build()),
            List.of(new KeySet.Part(Binding.ROOTED_TERMINAL, printing)),
            bindings);
    return unit.habits().link().isPresent() ? keys.ofLink() : keys;
  }

  /** How far up a file is does not matter, only the order in which they are met. */
  private void addAbove(KeyInputs.Builder inputs, Root root, String name, FileView files) {
    for (String directory = root.path(); !directory.equals("/"); ) {
      directory = PathNames.parent(directory);
      String path = PathNames.resolve(directory, name);
      if (files.type(path).exists()) {
        inputs.add(
            "file above the root",
            files.digestIfFile(path),
            location.isInCheckout(path) ? location.portablePath(path) : name);
      }
    }
  }

  private static ByteString matches(String regex, List<String> paths) {
    Hasher matches = new Hasher("matches");
    try {
      Pattern pattern = Pattern.compile(regex);
      paths.forEach(path -> matches.add(pattern.matcher(path).find()));
    } catch (PatternSyntaxException e) {
      matches.add(paths);
    }
    return matches.finish();
  }

  /** A traced result holds anywhere, or else in one directory. */
  public static Binding rounded(Binding binding) {
    return binding.paths() == Binding.Paths.NONE ? binding : binding.and(Binding.DIRECTORY);
  }
}
