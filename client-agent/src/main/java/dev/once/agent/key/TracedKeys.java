package dev.once.agent.key;

import com.google.common.collect.Sets;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.call.files.NameSearch;
import dev.once.agent.call.files.Surveys;
import dev.once.agent.family.TracedFamily;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.family.Variables;
import dev.once.agent.os.PathNames;
import dev.once.core.store.Key;
import dev.once.proto.v1.InputList;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.IntStream;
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
              Effect.DEPFILE_PATH,
              Effect.DEPFILE_TARGET,
              Effect.DEBUG_MAP,
              Effect.MACRO_MAP));

  private final Call call;
  private final TracedUnit unit;
  private final TracedPlace place;
  private final TracedAnswers answers;
  private final Variables variables;
  private final ByteString command;
  private final ByteString lists;
  private final List<String> options = new ArrayList<>();
  private final List<String> assignments;

  /** The options and variables as they are keyed. */
  private final List<String> spelt = new ArrayList<>();

  /** The view is the one that the unit was read with. */
  public TracedKeys(
      Call call,
      TracedFamily family,
      TracedUnit unit,
      TracedPlace place,
      List<String> extraFiles,
      FileView files,
      NameSearch search) {
    answers = new TracedAnswers(call.environment(), place, search);
    this.call = call;
    this.unit = unit;
    this.place = place;
    variables = family.variables();
    Invocation invocation = unit.invocation();
    Hasher key = new Hasher(UnitKeys.VERSION + "traced 1").add(unit.name());
    key.add(place.portable(call.program()))
        .add(PathNames.baseName(invocation.compiler()))
        .add(place.portable(invocation.source()));
    key.add(place.location().directories().stream().map(place::portable).toList());
    for (Option option : invocation.options()) {
      if (!option.has(Effect.IGNORED)) {
        String value = option.hasAny(PATH_VALUED) ? place.portable(option.value()) : option.value();
        key.add(option.name()).add(value);
        spelt.add(option.name() + value);
        String typed = String.join(" ", option.words());
        options.add(
            typed.endsWith(option.value())
                ? typed.substring(0, typed.length() - option.value().length()) + value
                : typed);
      }
    }
    assignments =
        call.environment().assignments(namesKeyed(call, family)).stream()
            .map(place::portableAssignment)
            .toList();
    key.add("").add(assignments);
    spelt.addAll(assignments);
    CommandKey.addExtraFiles(key, extraFiles, files);
    command = key.finish();
    // An edit of the source is the likeliest reason for other lookups.
    lists = new Hasher("lists").add(command).add(files.digestIfFile(invocation.source())).finish();
  }

  /** In a fixed order. */
  private static List<String> namesKeyed(Call call, TracedFamily family) {
    return Stream.concat(family.variables().ofTracedCalls().stream(), family.ownVariablesOf(call))
        .toList();
  }

  /**
   * Whether the same keys in another checkout could still lead the program to the files of this
   * one.
   */
  public boolean pointsHere(List<String> moreAssignments) {
    return !place.isInCheckout(call.directory())
        || Stream.concat(spelt.stream(), moreAssignments.stream()).anyMatch(place::namesRoot);
  }

  /** Of all the variables that the run may have read, as they are keyed. */
  public List<String> assignments(InputList list, FileView files) {
    return Stream.concat(assignments.stream(), answers.assignments(list, files).stream())
        .distinct()
        .toList();
  }

  /** Stands for the unit in any checkout and at any commit. */
  public Key name() {
    return new Key(command);
  }

  /** Where the lists of earlier runs are kept. */
  public Key lists() {
    return new Key(lists);
  }

  TracedAnswers answers() {
    return answers;
  }

  List<String> options() {
    return options.stream().filter(option -> !option.isEmpty()).toList();
  }

  List<String> assignments() {
    return assignments;
  }

  /** Throws {@link Bypass} if the list is malformed, or leads to what cannot be read. */
  public KeySet keysFor(InputList list, FileView files) {
    Hasher key = new Hasher("traced").add(lists).add(answers.to(list, files));
    for (Root root : rootsByTag()) {
      files.identity(root.path());
      key.add(root.tag()).add(files.realPath(root.path()).map(place::portablePath).orElse(""));
      list.getNamesAboveList().forEach(name -> addAbove(key, root, name, files));
    }
    List<String> read = filesIn(list);
    list.getPathPatternsList().forEach(pattern -> addMatches(key, place.restore(pattern), read));
    return bind(key.finish());
  }

  private List<Root> rootsByTag() {
    return place.location().mentionedRootsByTag();
  }

  /** Those whose content counts, other than programs. */
  List<String> filesIn(InputList list) {
    return IntStream.range(Math.max(0, list.getProgramCount()), list.getPathsCount())
        .filter(index -> (list.getQuestions().byteAt(index) & Surveys.CONTENT) != 0)
        .mapToObj(index -> place.restore(list.getPaths(index)))
        .toList();
  }

  /** How far up a file is does not matter, only the order in which they are met. */
  private void addAbove(Hasher key, Root root, String name, FileView files) {
    for (String directory = root.path(); !directory.equals("/"); ) {
      directory = PathNames.parent(directory);
      String path = PathNames.resolve(directory, name);
      if (files.type(path).exists()) {
        key.add(place.isInCheckout(path) ? place.portablePath(path) : "")
            .add(files.digestIfFile(path));
      }
    }
    key.add(-1);
  }

  private static void addMatches(Hasher key, String regex, List<String> paths) {
    try {
      Pattern pattern = Pattern.compile(regex);
      paths.forEach(path -> key.add(pattern.matcher(path).find()));
    } catch (PatternSyntaxException e) {
      key.add(paths);
    }
  }

  private KeySet bind(ByteString answered) {
    Call.Terminal terminal = call.terminal();
    Hasher printing =
        new Hasher("terminal").add(terminal.present()).add(terminal.sharedWithStdout());
    printing
        .add(terminal.stdinColumns())
        .add(terminal.stdoutColumns())
        .add(terminal.stderrColumns());
    if (!unit.habits().reportsFindings() || terminal.present() || terminal.stdoutColumns() > 0) {
      printing.add(call.environment().assignments(variables.terminal()));
    }
    ByteString printed = printing.finish();
    ByteString here =
        new Hasher("place")
            .add(place.location().directories())
            .add(rootsByTag().stream().map(Root::path).toList())
            .finish();
    Map<Binding, Key> keys = new LinkedHashMap<>();
    keys.put(Binding.NONE, combine(answered));
    keys.put(Binding.to(Binding.Place.DIRECTORY), combine(answered, here));
    keys.put(
        Binding.to(Binding.Place.DIRECTORY).and(Binding.TERMINAL),
        combine(answered, here, printed));
    if (unit.habits().reportsFindings()) {
      keys.put(Binding.ROOTED_TERMINAL, combine(answered, printed));
    }
    return new KeySet(keys);
  }

  private static Key combine(ByteString... parts) {
    Hasher key = new Hasher("traced result");
    Stream.of(parts).forEach(key::add);
    return new Key(key.finish());
  }

  /** The two places that traced results are bound to. */
  public static Binding rounded(Binding binding) {
    return binding.place() == Binding.Place.ANYWHERE
        ? binding
        : binding.and(Binding.to(Binding.Place.DIRECTORY));
  }
}
