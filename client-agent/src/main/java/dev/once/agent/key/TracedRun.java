package dev.once.agent.key;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Lookups;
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
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The lookups of one run, less those of what the run made itself and of what differs between like
 * machines.
 */
public final class TracedRun {
  /** As in {@code Programs}, the C library is no part of a compiler. Nor are its data. */
  private static final Pattern OF_THE_MACHINE =
      Pattern.compile(
          "(?s)/(proc|sys|dev(?!/shm/))(/.*)?|.*/(ld-[^/]*|lib(c|m|dl|rt|pthread|util|nss_\\w+))\\.so[^/]*"
              + "|/etc/(ld\\.so\\.cache|localtime|passwd|group|nsswitch\\.conf)|/usr/(lib/locale|share/zoneinfo)/.*");

  /** What these lead to depends on the process that asks. */
  private static final Pattern OF_THE_CALLER =
      Pattern.compile("(?s)/proc/[^/]+/(cwd|root|fd)/.*|/dev/(fd/.*|stdin)");

  private final Map<String, Lookups.Lookup> inputs = new TreeMap<>();
  private final Set<String> written = new HashSet<>();
  private final Set<String> deleted = new TreeSet<>();
  private final Set<String> altered = new TreeSet<>();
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
      Lookups lookups, Collection<String> outputs, Environment environment, boolean ownInterpreter)
      throws IOException {
    this.ownInterpreter = ownInterpreter;
    processes = new TracedProcesses(lookups, environment);
    for (Lookups.Lookup lookup : lookups.all()) {
      take(lookup);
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
    for (Iterator<Lookups.Lookup> each = inputs.values().iterator(); each.hasNext(); ) {
      Lookups.Lookup lookup = each.next();
      String path = PathNames.tidy(lookup.path());
      if (tidyOutputs.contains(path) && lookup.kind() == Lookups.Kind.READ) {
        throw new IOException("it read its output " + path);
      }
      if (tidyOutputs.contains(path)
          || (written.contains(path) && !FileStatus.of(path).isDirectory())
          || (isTemporary(lookup, path, temporaries) && !isListedByScript(lookup))) {
        each.remove();
      }
    }
  }

  private void take(Lookups.Lookup lookup) throws IOException {
    String path = lookup.path();
    if (lookup.kind() == Lookups.Kind.CONNECTED) {
      throw new IOException("it used a socket, and so perhaps another process");
    }
    if (lookup.kind() == Lookups.Kind.READ && OF_THE_CALLER.matcher(path).matches()) {
      throw new IOException("it read " + path);
    }
    if (lookup.kind() == Lookups.Kind.TEMPORARY
        || lookup.kind() == Lookups.Kind.ASKED_MACHINE
        || OF_THE_MACHINE.matcher(path).matches()) {
      return;
    }
    String tidy = PathNames.tidy(path);
    if (lookup.kind() == Lookups.Kind.WRITTEN) {
      written.add(tidy);
    } else if (lookup.kind() == Lookups.Kind.ALTERED) {
      altered.add(tidy);
    } else if (!written.contains(tidy)) {
      switch (lookup.kind()) {
        case DELETED -> deleted.add(tidy);
        case READ_AS_LINK -> takeLink(lookup);
        default -> takeInput(lookup);
      }
    }
  }

  /** A compiler reads links only to find the real paths of its files, which are keyed anyway. */
  private void takeLink(Lookups.Lookup lookup) throws IOException {
    ProgramKind kind = processes.kindOf(lookup.program());
    if (kind.isOfToolchain() || (ownInterpreter && kind == ProgramKind.INTERPRETER)) {
      return;
    }
    if (lookup.stamp().isEmpty() && FileStatus.ofLink(lookup.path()).exists()) {
      throw new IOException("it read " + lookup.path() + ", a link that leads nowhere");
    }
    takeInput(lookup.as(lookup.stamp().isEmpty() ? Lookups.Kind.ABSENT : Lookups.Kind.PRESENT));
  }

  private void takeInput(Lookups.Lookup lookup) {
    inputs.merge(
        lookup.path(),
        lookup,
        (earlier, later) ->
            later.kind().compareTo(earlier.kind()) > 0 && earlier.kind() != Lookups.Kind.ABSENT
                ? earlier.as(later.kind())
                : earlier);
    if (lookup.kind() == Lookups.Kind.READ
        || lookup.kind() == Lookups.Kind.LISTED
        || isImported(lookup)) {
      ProgramKind reader = processes.kindOf(lookup.program());
      readers.put(lookup.path(), reader);
      if (lookup.absolute() && reader == ProgramKind.FRONT_END) {
        absolute.add(lookup.path());
      }
    }
  }

  /** Python only looks at the status of a module that it has compiled before. */
  private boolean isImported(Lookups.Lookup lookup) {
    return !ownInterpreter
        && lookup.kind() == Lookups.Kind.PRESENT
        && lookup.path().endsWith(".py")
        && processes.kindOf(lookup.program()) == ProgramKind.INTERPRETER;
  }

  /** What a directory holds then counts, even though a temporary file was in it. */
  private boolean isListedByScript(Lookups.Lookup lookup) {
    return lookup.kind() == Lookups.Kind.LISTED
        && readers.containsEntry(lookup.path(), ProgramKind.SHELL);
  }

  /** Directories are often made just in case, and Python keeps its compiled modules. */
  private static boolean isHousekeeping(String path) {
    FileStatus status = FileStatus.ofLink(path);
    return status.isDirectory()
        || path.contains("/__pycache__/")
        || (status.size() == 0 && path.endsWith(".lock"));
  }

  /** The directory of a temporary file, and names that are made from that of one, count too. */
  private static boolean isTemporary(Lookups.Lookup lookup, String path, List<String> temporaries) {
    for (String temporary : temporaries) {
      if (PathNames.isWithin(path, temporary)
          || path.equals(PathNames.parent(temporary))
          || (lookup.kind() == Lookups.Kind.ABSENT && path.startsWith(temporary))) {
        return true;
      }
    }
    return false;
  }

  /** In the order of their paths. */
  Collection<Lookups.Lookup> inputs() {
    return inputs.values();
  }

  public Stream<String> paths(Lookups.Kind kind) {
    return inputs.values().stream()
        .filter(lookup -> lookup.kind() == kind)
        .map(Lookups.Lookup::path);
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
    for (Lookups.Lookup lookup : inputs.values()) {
      FileStatus status =
          lookup.kind() == Lookups.Kind.ABSENT
              ? FileStatus.of(lookup.path())
              : files.identity(lookup.path());
      if (status.type() == FileStatus.Type.SPECIAL) {
        throw new IOException(lookup.path() + " is a pipe or a device");
      }
      if (!lookup.saw(status) || (status.isFile() && status.mayHaveChangedSince(startMillis))) {
        throw new IOException(lookup.path() + " changed during the run");
      }
    }
  }
}
