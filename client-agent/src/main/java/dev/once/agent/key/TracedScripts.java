package dev.once.agent.key;

import dev.once.agent.family.ThisMachine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The texts that a traced run has read other than as code, such as scripts, the files that they
 * source and a driver's configuration, and what they may make the result depend on.
 */
final class TracedScripts {
  private static final Pattern OF_INTERPRETER =
      Pattern.compile(
          "(?s).*/(lib|lib64|share)/([\\w-]+/)?(python[\\d.]*|perl(5|-base)?)/(?!.*-packages/).*");

  private static final Pattern COMMENT = Pattern.compile("(?m)^[ \\t]*#.*");

  /** The ways of a shell to a variable that its text does not name. */
  private static final Pattern COMPUTES_NAMES =
      Pattern.compile(
          "\\$\\{!|/environ\\b|\\b(eval|env|compgen|declare|typeset|readonly)\\b|\\blocal +-");

  /** Of a script that only sets variables and passes words on. It cannot measure a path. */
  private static final Pattern NOT_PLAIN =
      Pattern.compile(
          "[|`\\[<>]|\\$\\(|\\$\\{(?![\\w@]+(:-[\\w/.-]*)?})|\\$\\{?0|\\b(case|test|eval|cd)\\b");

  private static final Pattern UMASK = Pattern.compile("\\bumask[ (]+\\w");
  private static final Pattern NAMES_DIRECTORY = Pattern.compile("\\b(PWD|pwd)\\b");
  private static final Pattern SHELLS_CLOCK =
      Pattern.compile("\\$\\{?EPOCH(SECONDS|REALTIME)|(\\$\\{?|\\(\\([^)\\n]*\\b)SECONDS\\b");
  private static final Pattern SHELLS_MACHINE = Pattern.compile("\\$\\{?(HOSTNAME|E?UID)\\b");
  private static final Pattern NAMES_CLOCK =
      Pattern.compile("\\b(time|datetime|localtime|gmtime|strftime|Date)\\b");

  /** Python has to import its clock, so the word alone is prose. */
  private static final Pattern PYTHONS_CLOCK =
      Pattern.compile(
          "(?m)(^|[;:])[ \\t]*(import|from)\\b.*\\b(date)?time\\b|[\"'](date)?time[\"']"
              + "|\\b(date)?time\\.\\w|\\b(localtime|gmtime|strftime)\\b");

  private static final Pattern RUNS_PYTHON = Pattern.compile("#!.*python");
  private static final Pattern COMPARES_TIMES = Pattern.compile(" -[no]t |mtime");
  private static final Pattern SHOW_TIMES = Pattern.compile("stat|find|ls|g?make|ninja");

  private final List<String> paths = new ArrayList<>();
  private final TracedProcesses processes;
  private final boolean ownInterpreter;
  private boolean computesNames;
  private boolean dependsOnPaths;
  private boolean timed;
  private boolean ofMachine;

  /** With {@code ownInterpreter}, the scripts of an interpreter are the traced program itself. */
  TracedScripts(TracedProcesses processes, boolean ownInterpreter) {
    this.processes = processes;
    this.ownInterpreter = ownInterpreter;
  }

  /** Throws if the text may ask for the time, or set modes. */
  void add(String path, String text, Set<ProgramKind> readers) throws IOException {
    boolean interpreted = readers.contains(ProgramKind.INTERPRETER);
    if (interpreted && (ownInterpreter || OF_INTERPRETER.matcher(path).matches())) {
      return;
    }
    paths.add(path);
    ofMachine |= ThisMachine.isAskedForIn(text);
    if (readers.stream().allMatch(ProgramKind::isOfToolchain)) {
      return;
    }
    String code = COMMENT.matcher(text).replaceAll("");
    Pattern clock =
        path.endsWith(".py") || RUNS_PYTHON.matcher(text).lookingAt() ? PYTHONS_CLOCK : NAMES_CLOCK;
    if (SHELLS_CLOCK.matcher(code).find() || (interpreted && clock.matcher(code).find())) {
      throw new IOException(path + " may ask for the time");
    }
    if (UMASK.matcher(code).find()) {
      throw new IOException(path + " may set the mode of its outputs");
    }
    computesNames |= COMPUTES_NAMES.matcher(code).find();
    ofMachine |= SHELLS_MACHINE.matcher(code).find();
    timed |= COMPARES_TIMES.matcher(code).find();
    // The system's own scripts choose among installed programs.
    dependsOnPaths |=
        !ownInterpreter
            && (NAMES_DIRECTORY.matcher(code).find()
                || (!path.startsWith("/usr/") && NOT_PLAIN.matcher(code).find()));
  }

  List<String> paths() {
    return paths;
  }

  /** Whether the run may have read a variable that none of its files names. */
  boolean readsAnyVariable() {
    return computesNames
        || processes.has(ProgramKind.INTERPRETER)
        || processes.has(ProgramKind.STRANGER);
  }

  /** Whether something other than a compiler may have made use of the checkout's path. */
  boolean dependsOnPaths() {
    return dependsOnPaths
        || (!ownInterpreter
            && (processes.has(ProgramKind.INTERPRETER) || processes.has(ProgramKind.STRANGER)));
  }

  /** Whether the times of files may count. */
  boolean isTimed() {
    return timed || processes.hasOneCalled(SHOW_TIMES);
  }

  boolean isOfMachine() {
    return ofMachine || processes.askedForMachine(ownInterpreter);
  }
}
