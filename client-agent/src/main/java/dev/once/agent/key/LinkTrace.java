package dev.once.agent.key;

import dev.once.agent.call.files.Trace;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** A link's trace without the habits of linkers that would pass for inputs or for side effects. */
public final class LinkTrace {
  private static final Pattern MAKE = Pattern.compile("(?s).*/g?make");
  private static final Pattern GOLD = Pattern.compile("(?s).*ld\\.gold");
  private static final Pattern MOLD = Pattern.compile("(?s).*/mold");
  private static final Pattern LTO_WRAPPER = Pattern.compile("(?s).*/lto-wrapper");
  private static final Pattern OF_SYSTEM =
      Pattern.compile("(?s)/(usr/)?(lib\\w*|share)/.*|.*\\.so[\\d.]*");

  private final List<Trace.Access> all;
  private final String output;
  private final Set<String> written = new HashSet<>();
  private final Set<String> programs = new HashSet<>();

  /** The output is an absolute path. */
  public LinkTrace(Trace trace, String output) {
    all = trace.all();
    this.output = PathNames.tidy(output);
    all.forEach(access -> programs.add(access.program()));
    trace.of(Trace.Kind.WRITTEN).forEach(path -> written.add(PathNames.tidy(path)));
  }

  /** Whether GCC has optimised while linking. */
  public boolean ranLtoWrapper() {
    return programs.stream().anyMatch(LTO_WRAPPER.asMatchPredicate());
  }

  private Set<String> programs(Pattern names) {
    return programs.stream().filter(names.asMatchPredicate()).collect(Collectors.toSet());
  }

  public Trace cleaned() {
    Set<String> makes = runsOnlyLtoJobs() ? programs(MAKE) : Set.of();
    Set<String> golds = programs(GOLD);
    Set<String> molds = programs(MOLD);
    List<Trace.Access> kept = new ArrayList<>();
    for (int at = 0; at < all.size(); at++) {
      Trace.Access access = all.get(at);
      boolean isHabit =
          makes.contains(access.program())
              || (golds.contains(access.program()) && access.kind() == Trace.Kind.LISTED)
              // It has only the library's digests in use.
              || (molds.contains(access.program())
                  && access.path().matches("(?s).*/openssl[\\w-]*\\.cnf"))
              || isHabitWithOutput(at);
      if (!isHabit) {
        boolean startsMake =
            !makes.isEmpty()
                && access.kind() == Trace.Kind.RUN
                && MAKE.matcher(access.path()).matches();
        kept.add(startsMake ? access.as(Trace.Kind.PRESENT) : access);
      }
    }
    kept.addAll(lookupsOfGold(golds));
    return new Trace(kept);
  }

  /** GCC has make run the parts side by side, from a makefile that it has just written. */
  private boolean runsOnlyLtoJobs() {
    Set<String> makes = programs(MAKE);
    return ranLtoWrapper()
        && all.stream()
            .filter(access -> access.kind() == Trace.Kind.READ && makes.contains(access.program()))
            .map(Trace.Access::path)
            .allMatch(
                path ->
                    written.contains(PathNames.tidy(path))
                        || TracedRun.isOfMachine(path)
                        || OF_SYSTEM.matcher(path).matches());
  }

  /** GNU ld makes its output executable afterwards, and lld holds the old one open to delete it. */
  private boolean isHabitWithOutput(int at) {
    Trace.Access access = all.get(at);
    if ((access.kind() != Trace.Kind.ALTERED && access.kind() != Trace.Kind.READ)
        || !PathNames.tidy(access.path()).equals(output)) {
      return false;
    }
    return access.kind() == Trace.Kind.ALTERED
        ? ProgramKind.of(access.program(), ProgramKind.SMALLEST_COMPILER) == ProgramKind.LINKER
        : all.subList(at + 1, all.size()).stream()
            .filter(next -> next.path().equals(access.path()) && next.kind() != Trace.Kind.PRESENT)
            .limit(1)
            .anyMatch(
                next ->
                    next.kind() == Trace.Kind.DELETED && next.program().equals(access.program()));
  }

  /**
   * gold lists the directories that it searches, and these hold whatever else the build has made so
   * far. It has found each name that it wanted, so only those and their twins are asked after.
   */
  private List<Trace.Access> lookupsOfGold(Set<String> golds) {
    List<Trace.Access> own =
        all.stream().filter(access -> golds.contains(access.program())).toList();
    List<Trace.Access> listings =
        own.stream().filter(access -> access.kind() == Trace.Kind.LISTED).distinct().toList();
    Set<String> directories =
        listings.stream().map(access -> PathNames.tidy(access.path())).collect(Collectors.toSet());
    Set<String> names = new TreeSet<>();
    for (Trace.Access access : own) {
      String name = PathNames.baseName(access.path());
      if (access.kind() == Trace.Kind.READ
          && directories.contains(PathNames.tidy(PathNames.parent(access.path())))) {
        names.addAll(
            List.of(name, name.replaceFirst("\\.a$", ".so"), name.replaceFirst("\\.so$", ".a")));
      }
    }
    List<Trace.Access> lookups = new ArrayList<>();
    for (Trace.Access listing : listings) {
      for (String name : names) {
        String path = listing.path() + "/" + name;
        FileStatus status = FileStatus.of(path);
        lookups.add(
            new Trace.Access(
                status.exists() ? Trace.Kind.PRESENT : Trace.Kind.ABSENT,
                status.inode() + ":" + status.changed(),
                path,
                listing.program(),
                false));
      }
    }
    return lookups;
  }

  /**
   * What the names of the files of split debug information have after the output's. Throws if the
   * run has made a directory that holds none of them.
   */
  public List<String> sideFiles(Pattern suffixes) throws IOException {
    List<String> found =
        written.stream()
            .filter(path -> path.startsWith(output) && FileStatus.ofLink(path).isFile())
            .map(path -> path.substring(output.length()))
            .filter(suffixes.asMatchPredicate())
            .sorted()
            .toList();
    for (String path : written) {
      if (FileStatus.ofLink(path).isDirectory()
          && found.stream().noneMatch(suffix -> PathNames.isWithin(output + suffix, path))) {
        throw new IOException("it also made the directory " + path);
      }
    }
    return found;
  }
}
