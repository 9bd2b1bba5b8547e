package dev.once.agent.key;

import dev.once.agent.call.files.Trace;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.ModeRule;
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
  private static final Pattern LLD = Pattern.compile("(?s).*[/.]lld(-[\\d.]+)?");
  private static final Pattern MOLD = Pattern.compile("(?s).*/mold");
  private static final Pattern LTO_WRAPPER = Pattern.compile("(?s).*/lto-wrapper");
  private static final Pattern LIBRARY = Pattern.compile("(?s).*\\.(a|so)");
  private static final Pattern OF_SYSTEM =
      Pattern.compile("(?s)/(usr/)?(lib\\w*|share)/.*|.*\\.so[\\d.]*");

  private final List<Trace.Access> all;
  private final String output;
  private final Set<String> written = new HashSet<>();
  private final Set<String> programs = new HashSet<>();
  private final Set<String> linkers;

  /** The output is an absolute path. */
  public LinkTrace(Trace trace, String output) {
    all = trace.all();
    this.output = PathNames.tidy(output);
    all.forEach(access -> programs.add(access.program()));
    linkers = programs.stream().filter(LinkTrace::isLinker).collect(Collectors.toSet());
    trace.of(Trace.Kind.WRITTEN).forEach(path -> written.add(PathNames.tidy(path)));
  }

  /** Whether GCC has optimised while linking. */
  public boolean ranLtoWrapper() {
    return programs.stream().anyMatch(LTO_WRAPPER.asMatchPredicate());
  }

  /** GNU's linkers write the headings of a map in the caller's language. */
  public boolean translatesMap() {
    return programs(LLD).isEmpty() && programs(MOLD).isEmpty();
  }

  /** Some releases of mold set the mode through a descriptor, which no trace shows. */
  public ModeRule modeRule() {
    if (!programs(MOLD).isEmpty()) {
      return ModeRule.MODE_RULE_UNKNOWN;
    }
    return all.stream().anyMatch(access -> access.kind() == Trace.Kind.ALTERED && isOutput(access))
        ? ModeRule.MODE_RULE_RUN_ADDED
        : ModeRule.MODE_RULE_CREATED;
  }

  /** gold takes the first library that a directory lists, even if that leads nowhere. */
  static boolean stopsAtBrokenLink(Trace.Access access) {
    return GOLD.matcher(access.program()).matches() && LIBRARY.matcher(access.path()).matches();
  }

  private static boolean isLinker(String program) {
    return ProgramKind.of(program, ProgramKind.SMALLEST_COMPILER) == ProgramKind.LINKER;
  }

  private boolean isOutput(Trace.Access access) {
    return PathNames.tidy(access.path()).equals(output);
  }

  private Set<String> programs(Pattern names) {
    return programs.stream().filter(names.asMatchPredicate()).collect(Collectors.toSet());
  }

  /** Throws if the link may have an input that the result would lack. */
  public Trace cleaned() throws IOException {
    // What any other program reads of the C library is taken for a part of that program.
    if (linkers.isEmpty()) {
      throw new IOException("its linker is not GNU ld, gold, lld or mold by name");
    }
    for (Trace.Access access : all) {
      if (access.kind() == Trace.Kind.ABSENT
          && access.path().startsWith(PathNames.OWN_DIRECTORY + "/")) {
        throw new IOException("it looked for " + access.path());
      }
    }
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
    List<Trace.Access> lookups = lookupsOfGold(golds);
    if (searchesPastOutput() || lookups.stream().anyMatch(this::isOutput)) {
      throw new IOException("it looks for an input with the name of its output");
    }
    kept.addAll(lookups);
    return new Trace(kept);
  }

  /** The next link would then find this one's output. A search goes on with a like name. */
  private boolean searchesPastOutput() {
    List<String> names = namesLike(PathNames.baseName(output));
    List<Trace.Access> own =
        all.stream().filter(access -> linkers.contains(access.program())).toList();
    for (int at = 1; at < own.size(); at++) {
      if (own.get(at - 1).kind() == Trace.Kind.ABSENT
          && isOutput(own.get(at - 1))
          && !isOutput(own.get(at))
          && names.contains(PathNames.baseName(own.get(at).path()))) {
        return true;
      }
    }
    return false;
  }

  /** The name, and that of the other kind of library. */
  private static List<String> namesLike(String name) {
    return List.of(name, name.replaceFirst("\\.a$", ".so"), name.replaceFirst("\\.so$", ".a"));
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

  /**
   * GNU ld makes its output executable afterwards. lld and mold open the old one just before they
   * delete it, and any other reading of it makes it an input.
   */
  private boolean isHabitWithOutput(int at) {
    Trace.Access access = all.get(at);
    if ((access.kind() != Trace.Kind.ALTERED && access.kind() != Trace.Kind.READ)
        || !isOutput(access)) {
      return false;
    }
    String program = access.program();
    if (access.kind() == Trace.Kind.ALTERED) {
      return linkers.contains(program);
    }
    return (LLD.matcher(program).matches() || MOLD.matcher(program).matches())
        && all.subList(at + 1, all.size()).stream()
            .filter(next -> next.program().equals(program) && next.kind() != Trace.Kind.PRESENT)
            .limit(1)
            .anyMatch(next -> next.kind() == Trace.Kind.DELETED && isOutput(next));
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
        names.addAll(namesLike(name));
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
