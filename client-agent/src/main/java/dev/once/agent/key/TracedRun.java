package dev.once.agent.key;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Trace;
import dev.once.agent.os.Environment;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The trace of one run, less what the run made itself and what differs between like machines. */
public final class TracedRun {
  /** As in {@code Programs}, the C library is no part of a compiler. Nor are its data. */
  private static final Pattern C_LIBRARY =
      Pattern.compile("(?s).*/(ld-[^/]*|lib(c|m|dl|rt|pthread|util|nss_\\w+))\\.so[^/]*");

  private static final Pattern OF_THE_MACHINE =
      Pattern.compile(
          "(?s)/(proc|sys|dev(?!/shm/))(/.*)?"
              + "|/etc/(ld\\.so\\.cache|localtime|passwd|group|nsswitch\\.conf)|/usr/(lib/locale|share/zoneinfo)/.*");

  /** What these lead to depends on the process that asks. */
  private static final Pattern OF_THE_CALLER =
      Pattern.compile("(?s)/proc/[^/]+/(cwd|root|fd)/.*|/dev/(fd/.*|stdin)");

  private final Map<String, Trace.Access> inputs = new TreeMap<>();
  private final Set<String> written = new HashSet<>();
  private final Set<String> deleted = new TreeSet<>();
  private final Set<String> altered = new TreeSet<>();
  private final Set<String> loaded = new HashSet<>();
  private final Set<String> absolute = new HashSet<>();
  private final SetMultimap<String, ProgramKind> readers = HashMultimap.create();
  private final TracedProcesses processes;
  private final boolean ownInterpreter;

  /**
   * Throws to say why the result must not be stored.
   *
   * @param outputs absolute paths
   * @param ownInterpreter whether the traced program is itself written for an interpreter
   */
  public TracedRun(
      Trace trace, Collection<String> outputs, Environment environment, boolean ownInterpreter)
      throws IOException {
    this.ownInterpreter = ownInterpreter;
    processes = new TracedProcesses(trace, environment);
    for (Trace.Access access : trace.all()) {
      take(access);
    }
    Set<String> tidyOutputs = outputs.stream().map(PathNames::tidy).collect(Collectors.toSet());
    List<String> temporaries = new ArrayList<>();
    for (String path : written) {
      if (!FileStatus.ofLink(path).exists()) {
        temporaries.add(path);
      } else if (!tidyOutputs.contains(path) && !isHousekeeping(path)) {
        throw new IOException("it also wrote " + path);
      }
    }
    for (String path : Sets.difference(deleted, tidyOutputs)) {
      throw new IOException("it also deleted " + path);
    }
    for (String path : altered) {
      if (FileStatus.ofLink(path).exists()) {
        throw new IOException("it set the mode or the time of " + path);
      }
    }
    for (Iterator<Trace.Access> each = inputs.values().iterator(); each.hasNext(); ) {
      Trace.Access access = each.next();
      String path = PathNames.tidy(access.path());
      if (tidyOutputs.contains(path) && access.kind() == Trace.Kind.READ) {
        throw new IOException("it read its output " + path);
      }
      if (tidyOutputs.contains(path)
          || (written.contains(path) && !FileStatus.of(path).isDirectory())
          || (isTemporary(access, path, temporaries) && !isListedByScript(access))) {
        each.remove();
      }
    }
  }

  private void take(Trace.Access access) throws IOException {
    String path = access.path();
    if (access.kind() == Trace.Kind.CONNECTED) {
      throw new IOException("it used a socket, and so perhaps another process");
    }
    if (access.kind() == Trace.Kind.READ && OF_THE_CALLER.matcher(path).matches()) {
      throw new IOException("it read " + path);
    }
    if (access.kind() == Trace.Kind.LOADED) {
      loaded.add(path);
      return;
    }
    if (access.kind() == Trace.Kind.TEMPORARY
        || access.kind() == Trace.Kind.ASKED_MACHINE
        || OF_THE_MACHINE.matcher(path).matches()
        || (C_LIBRARY.matcher(path).matches()
            && processes.kindOf(access.program()) != ProgramKind.LINKER)) {
      return;
    }
    String tidy = PathNames.tidy(path);
    if (access.kind() == Trace.Kind.WRITTEN) {
      written.add(tidy);
    } else if (access.kind() == Trace.Kind.ALTERED) {
      altered.add(tidy);
    } else if (!written.contains(tidy)) {
      switch (access.kind()) {
        case DELETED -> deleted.add(tidy);
        case READ_AS_LINK -> takeLink(access);
        default -> takeInput(access);
      }
    }
  }

  /** A compiler reads links only to find the real paths of its files, which are keyed anyway. */
  private void takeLink(Trace.Access access) throws IOException {
    ProgramKind kind = processes.kindOf(access.program());
    if (kind.isOfToolchain() || (ownInterpreter && kind == ProgramKind.INTERPRETER)) {
      return;
    }
    if (access.stamp().isEmpty() && FileStatus.ofLink(access.path()).exists()) {
      throw new IOException("it read " + access.path() + ", a link that leads nowhere");
    }
    takeInput(access.as(access.stamp().isEmpty() ? Trace.Kind.ABSENT : Trace.Kind.PRESENT));
  }

  private void takeInput(Trace.Access access) {
    inputs.merge(
        access.path(),
        access,
        (earlier, later) ->
            later.kind().compareTo(earlier.kind()) > 0 && earlier.kind() != Trace.Kind.ABSENT
                ? earlier.as(later.kind())
                : earlier);
    if (access.kind() == Trace.Kind.READ
        || access.kind() == Trace.Kind.LISTED
        || isImported(access)) {
      ProgramKind reader = processes.kindOf(access.program());
      readers.put(access.path(), reader);
      if (access.absolute() && reader == ProgramKind.FRONT_END) {
        absolute.add(access.path());
      }
    }
  }

  /** Python only looks at the status of a module that it has compiled before. */
  private boolean isImported(Trace.Access access) {
    return !ownInterpreter
        && access.kind() == Trace.Kind.PRESENT
        && access.path().endsWith(".py")
        && processes.kindOf(access.program()) == ProgramKind.INTERPRETER;
  }

  /** What a directory holds then counts, even though a temporary file was in it. */
  private boolean isListedByScript(Trace.Access access) {
    return access.kind() == Trace.Kind.LISTED
        && readers.containsEntry(access.path(), ProgramKind.SHELL);
  }

  /** Directories are often made just in case, and Python keeps its compiled modules. */
  private static boolean isHousekeeping(String path) {
    FileStatus status = FileStatus.ofLink(path);
    return status.isDirectory()
        || path.contains("/__pycache__/")
        || (status.size() == 0 && path.endsWith(".lock"));
  }

  /** The directory of a temporary file, and names that are made from that of one, count too. */
  private static boolean isTemporary(Trace.Access access, String path, List<String> temporaries) {
    for (String temporary : temporaries) {
      if (PathNames.isWithin(path, temporary)
          || path.equals(PathNames.parent(temporary))
          || (access.kind() == Trace.Kind.ABSENT && path.startsWith(temporary))) {
        return true;
      }
    }
    return false;
  }

  /** In the order of their paths. */
  Collection<Trace.Access> inputs() {
    return inputs.values();
  }

  public Stream<String> paths(Trace.Kind kind) {
    return inputs.values().stream().filter(access -> access.kind() == kind).map(Trace.Access::path);
  }

  /** Whether a file with a library's name was only an input of the linker, and no part of it. */
  boolean isOnlyLinked(String path, Supplier<String> realPath) {
    return readers.get(path).equals(Set.of(ProgramKind.LINKER))
        && (!loaded.contains(realPath.get()) || C_LIBRARY.matcher(path).matches());
  }

  static boolean isOfMachine(String path) {
    return OF_THE_MACHINE.matcher(path).matches();
  }

  Set<ProgramKind> readersOf(String path) {
    return readers.get(path);
  }

  /**
   * Whether a file of options was read only by the program that the call names. A wrapper may have
   * had clang-tidy take other entries from a database.
   */
  boolean isReadAsPlanned(String path) {
    return ownInterpreter
        || readers.get(path).stream()
            .allMatch(
                reader ->
                    reader == ProgramKind.TOOL
                        || (reader == ProgramKind.FRONT_END && processes.areAllOfToolchain()));
  }

  /** Whether a compiler knew the file by its absolute path. */
  boolean namedAbsolutely(String path) {
    return absolute.contains(path);
  }

  TracedProcesses processes() {
    return processes;
  }

  boolean hasOwnInterpreter() {
    return ownInterpreter;
  }

  /** As {@link TracedProcesses#requireTimeless}. */
  public void requireTimeless(boolean macrosKeyed) throws IOException {
    processes.requireTimeless(macrosKeyed);
  }

  /** Tidy paths. */
  public Set<String> written() {
    return written;
  }

  /**
   * Throws unless every input is as the run saw it.
   *
   * @param startMillis a time so long before the run that any change during it has a later one
   */
  public void requireUnchanged(FileView files, long startMillis) throws IOException {
    for (Trace.Access access : inputs.values()) {
      FileStatus status =
          access.kind() == Trace.Kind.ABSENT
              ? FileStatus.of(access.path())
              : files.identity(access.path());
      if (status.type() == FileStatus.Type.SPECIAL) {
        throw new IOException(access.path() + " is a pipe or a device");
      }
      if (!access.saw(status) || (status.isFile() && status.mayHaveChangedSince(startMillis))) {
        throw new IOException(access.path() + " changed during the run");
      }
    }
  }
}
