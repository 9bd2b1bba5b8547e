package dev.once.agent.key;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Call;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Lookups;
import dev.once.agent.call.files.Surveys;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.InputList;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Turns a traced run into the questions that another call must answer alike, in whichever checkout.
 */
public final class Questions {
  private static final Pattern LIBRARY = Pattern.compile("(?s).*\\.so(\\.[\\w.]+)?");

  private final TracedPlace place;
  private final TracedRun run;
  private final List<String> soughtAbove;
  private final Set<String> onPath;
  private final Map<String, Integer> programs = new TreeMap<>();
  private final Map<String, Integer> others = new TreeMap<>();
  private final Set<String> commands = new TreeSet<>();
  private final Set<String> namesAbove = new TreeSet<>();
  private final Set<String> variables = new TreeSet<>();
  private final List<String> texts = new ArrayList<>();

  /** The files that are {@code digested} have had their say in the unit's options. */
  public Questions(
      Call call,
      List<String> soughtAbove,
      TracedPlace place,
      TracedRun run,
      Set<FileStatus.Identity> digested,
      FileView files) {
    this.place = place;
    this.soughtAbove = soughtAbove;
    this.run = run;
    onPath =
        Splitter.on(':')
            .splitToStream(call.environment().get("PATH").orElse("/bin:/usr/bin"))
            .map(directory -> PathNames.tidy(files.absolute(directory)))
            .collect(Collectors.toSet());
    for (Lookups.Lookup lookup : run.inputs()) {
      noteSearches(lookup);
      if (lookup.kind() == Lookups.Kind.ABSENT) {
        others.put(portableAbsent(Lookups.outermostAbsent(lookup.path())), Surveys.TYPE);
      } else if (!files.identity(lookup.path()).isFile()) {
        addDirectory(lookup);
      } else if (digested.contains(files.identity(lookup.path()).identity())
          && run.isReadAsPlanned(lookup.path())) {
        others.put(place.portablePath(lookup.path()), Surveys.TYPE);
      } else {
        addFile(lookup);
      }
    }
  }

  private String portableAbsent(String path) {
    return place.withoutWord(place.portablePath(path));
  }

  /** Where these lead depends on the caller, so another caller's own places are asked after too. */
  private void noteSearches(Lookups.Lookup lookup) {
    String path = lookup.path();
    String name = PathNames.baseName(path);
    if (!name.isEmpty() && onPath.contains(PathNames.tidy(PathNames.parent(path)))) {
      commands.add(place.withoutWord(name));
    }
    if (soughtAbove.contains(name)) {
      if (place.isAboveRoot(PathNames.tidy(PathNames.parent(path)))) {
        namesAbove.add(name);
      }
    } else if (!place.isInCheckout(path)
        && place.home().filter(home -> path.startsWith(home + "/.")).isPresent()) {
      if (lookup.kind() == Lookups.Kind.ABSENT) {
        String home = place.home().orElseThrow();
        String outermost = place.withoutWord(Lookups.outermostAbsent(path));
        String sought =
            TracedPlace.endsInWord(outermost) && outermost.startsWith(home + "/")
                ? outermost
                : path;
        others.put(
            RootedText.PLACEHOLDER + TracedPlace.HOME + sought.substring(home.length()),
            Surveys.TYPE);
      } else {
        variables.add("HOME");
      }
    }
  }

  private void addDirectory(Lookups.Lookup lookup) {
    boolean listed = lookup.kind() == Lookups.Kind.LISTED;
    if (listed
        || place.isInCheckout(lookup.path())
        || !place.isAboveRoot(PathNames.tidy(lookup.path()))) {
      others.merge(
          place.portablePath(lookup.path()),
          Surveys.IDENTITY | Surveys.LINK_TARGET | (listed ? Surveys.NAMES : 0),
          Questions::both);
    }
  }

  private void addFile(Lookups.Lookup lookup) {
    String path = lookup.path();
    boolean isProgram = lookup.kind() == Lookups.Kind.RUN || isLibrary(path);
    (isProgram ? programs : others)
        .put(place.portablePath(path), Surveys.CONTENT | Surveys.LINK_TARGET);
    if (place.isInCheckout(path) || !place.isAboveRoot(PathNames.tidy(PathNames.parent(path)))) {
      others.merge(
          place.portablePath(PathNames.parent(path)),
          Surveys.IDENTITY | Surveys.REAL_PATH,
          Questions::both);
    }
    if (!run.readersOf(path).isEmpty() && !isLibrary(path)) {
      texts.add(path);
    }
  }

  static boolean isLibrary(String path) {
    return LIBRARY.matcher(path).matches();
  }

  private static int both(int one, int other) {
    return one | other;
  }

  /** The files that were read, other than libraries. */
  public List<String> texts() {
    return texts;
  }

  /** The same, less those that only a compiler has read. */
  public List<String> besidesCode() {
    return texts.stream()
        .filter(path -> !run.readersOf(path).equals(Set.of(ProgramKind.FRONT_END)))
        .toList();
  }

  public InputList toList(TracedUnit.Reach reach, TracedAudit audit) {
    boolean timed = audit.isTimed();
    Set<String> scripts =
        audit.scripts().paths().stream().map(place::portablePath).collect(Collectors.toSet());
    InputList.Builder list = InputList.newBuilder().setProgramCount(programs.size());
    ByteString.Output questions = ByteString.newOutput();
    for (Map.Entry<String, Integer> path :
        Iterables.concat(programs.entrySet(), others.entrySet())) {
      if (scripts.contains(path.getKey())) {
        list.addScripts(list.getPathsCount());
      }
      list.addPaths(path.getKey());
      questions.write(
          path.getValue() | (timed && (path.getValue() & Surveys.CONTENT) != 0 ? Surveys.TIME : 0));
    }
    return list.setQuestions(questions.toByteString())
        .setAnyVariable(audit.scripts().readsAnyVariable())
        .setOfMachine(audit.isOfMachine() || reach.ofMachine())
        .addAllCommands(commands)
        .addAllNamesAbove(namesAbove)
        .addAllVariables(Sets.union(variables, new TreeSet<>(reach.variables())))
        .addAllPathPatterns(reach.pathPatterns().stream().map(place::portable).toList())
        .build();
  }
}
