package dev.once.agent.key;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Call;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Surveys;
import dev.once.agent.call.files.Trace;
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

  private final TracedLocation location;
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
      TracedLocation location,
      TracedRun run,
      Set<FileStatus.Identity> digested,
      FileView files) {
    this.location = location;
    this.soughtAbove = soughtAbove;
    this.run = run;
    onPath =
        Splitter.on(':')
            .splitToStream(call.environment().get("PATH").orElse("/bin:/usr/bin"))
            .map(directory -> PathNames.tidy(files.absolute(directory)))
            .collect(Collectors.toSet());
    for (Trace.Access access : run.inputs()) {
      noteSearches(access);
      if (access.kind() == Trace.Kind.ABSENT) {
        others.put(
            portableAbsent(Trace.outermostAbsent(access.path())),
            Surveys.TYPE | (LinkTrace.stopsAtBrokenLink(access) ? Surveys.LINK : 0));
      } else if (!files.identity(access.path()).isFile()) {
        addDirectory(access);
      } else if (digested.contains(files.identity(access.path()).identity())
          && run.isReadAsPlanned(access.path())) {
        others.put(location.portablePath(access.path()), Surveys.TYPE);
      } else {
        addFile(access, files);
      }
    }
  }

  private String portableAbsent(String path) {
    return location.withoutWord(location.portablePath(path));
  }

  /** Where these lead depends on the caller, so another caller's own places are asked after too. */
  private void noteSearches(Trace.Access access) {
    String path = access.path();
    String name = PathNames.baseName(path);
    if (!name.isEmpty() && onPath.contains(PathNames.tidy(PathNames.parent(path)))) {
      commands.add(location.withoutWord(name));
    }
    if (soughtAbove.contains(name)) {
      if (location.isAboveRoot(PathNames.tidy(PathNames.parent(path)))) {
        namesAbove.add(name);
      }
    } else if (!location.isInCheckout(path)
        && location.home().filter(home -> path.startsWith(home + "/.")).isPresent()) {
      if (access.kind() == Trace.Kind.ABSENT) {
        String home = location.home().orElseThrow();
        String outermost = location.withoutWord(Trace.outermostAbsent(path));
        String sought =
            TracedLocation.endsInWord(outermost) && outermost.startsWith(home + "/")
                ? outermost
                : path;
        others.put(
            Roots.PLACEHOLDER + TracedLocation.HOME + sought.substring(home.length()),
            Surveys.TYPE);
      } else {
        variables.add("HOME");
      }
    }
  }

  private void addDirectory(Trace.Access access) {
    boolean listed = access.kind() == Trace.Kind.LISTED;
    if (listed
        || location.isInCheckout(access.path())
        || !location.isAboveRoot(PathNames.tidy(access.path()))) {
      others.merge(
          location.portablePath(access.path()),
          Surveys.IDENTITY | Surveys.LINK_TARGET | (listed ? Surveys.NAMES : 0),
          Questions::both);
    }
  }

  private void addFile(Trace.Access access, FileView files) {
    String path = access.path();
    boolean isLoaded =
        isLibrary(path) && !run.isOnlyLinked(path, () -> files.realPath(path).orElse(""));
    boolean isProgram = access.kind() == Trace.Kind.RUN || isLoaded;
    (isProgram ? programs : others)
        .put(location.portablePath(path), Surveys.CONTENT | Surveys.LINK_TARGET);
    if (location.isInCheckout(path)
        || !location.isAboveRoot(PathNames.tidy(PathNames.parent(path)))) {
      others.merge(
          location.portablePath(PathNames.parent(path)),
          Surveys.IDENTITY | Surveys.REAL_PATH,
          Questions::both);
    }
    if (!run.readersOf(path).isEmpty() && !isLoaded) {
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
        audit.scripts().paths().stream().map(location::portablePath).collect(Collectors.toSet());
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
        .addAllPathPatterns(reach.pathPatterns().stream().map(location::portable).toList())
        .build();
  }
}
