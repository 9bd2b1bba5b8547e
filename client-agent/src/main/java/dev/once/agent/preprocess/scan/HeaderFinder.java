package dev.once.agent.preprocess.scan;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.files.FileView;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds headers as the unit's compiler would, and spells their paths as it would. */
final class HeaderFinder {
  /** {@code #include_next} in such a file acts as {@code #include}. */
  static final int NOT_FROM_SEARCH = -1;

  /** Where {@code #include_next} goes on in such a file depends on which warnings are on. */
  private static final int UNCLEAR = -2;

  /**
   * A file that was found.
   *
   * @param directory where its own quoted includes look first
   * @param resumeAt where on the search path its {@code #include_next} starts
   */
  record Found(String name, String directory, boolean system, int resumeAt) {}

  private record Search(String name, int start) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Search that && start == that.start && name.equals(that.name);
    }

    @Override
    public int hashCode() {
      return name.hashCode() + start;
    }
  }

  private final FileView files;
  private final boolean oneRecordPerFile;
  private final boolean resumesAsIncluder;
  private final boolean shortensNames;
  private final SearchPath path;
  private final Iterable<OpenFile> includers;
  private final Closure closure;
  private final String ownOutput;
  private final ScanInput.PchSources pchSources;
  private final Map<Search, Optional<Found>> searches = new HashMap<>(1024);

  /** For a first component such as "bits", the directories of the search path that lack it. */
  private final Map<String, BitSet> lacking = new HashMap<>();

  private final Map<String, String> realDirectories = new HashMap<>();
  private final Map<FileStatus.Identity, String> firstDirectories = new HashMap<>();
  private final Map<FileStatus.Identity, Integer> directoryNumbers = new HashMap<>();
  private final Map<FileStatus.Identity, String> directoryNames = new HashMap<>();
  private final boolean keepsDirectoryNames;
  private final Set<String> directoriesMet = new HashSet<>();
  private boolean precompiledAllowed;

  /** The files that are {@code open} come innermost first. */
  HeaderFinder(ScanInput unit, SearchPath path, Closure closure, Iterable<OpenFile> open) {
    includers = unit.follows(ScanRule.MICROSOFT_SEARCH) ? open : List.of();
    this.closure = closure;
    pchSources = unit.pchSources();
    ownOutput =
        unit.invocation()
            .output()
            .map(name -> PathNames.tidy(unit.files().absolute(name)))
            .orElse("");
    files = unit.files();
    oneRecordPerFile = unit.follows(ScanRule.ONE_RECORD_PER_FILE);
    resumesAsIncluder = unit.follows(ScanRule.RESUMES_AS_INCLUDER);
    this.path = path;
    path.warnedOf().forEach(name -> closure.oddities().add(new Closure.Oddity(name, "missing")));
    precompiledAllowed = unit.follows(ScanRule.TRIES_PRECOMPILED_HEADERS);
    keepsDirectoryNames = unit.follows(ScanRule.KEEPS_DIRECTORY_NAMES);
    shortensNames = unit.follows(ScanRule.SHORTENS_SYSTEM_NAMES);
    path.directories().forEach(directory -> meetDirectory(directory.name()));
  }

  void endOfPrecompiledHeaders() {
    precompiledAllowed = false;
  }

  Found source(String name) {
    return found(name, false, NOT_FROM_SEARCH);
  }

  /** For {@code -include} and {@code -imacros}, which look in the working directory first. */
  Optional<Found> findForced(String name) {
    return PathNames.isAbsolute(name)
        ? lookIn("", name, false, NOT_FROM_SEARCH)
        : find(
            new HeaderName(name, false), new Found("", "./", false, NOT_FROM_SEARCH), false, false);
  }

  Optional<Found> find(HeaderName header, Found includer, boolean includerIsSystem, boolean next) {
    String name = header.text();
    if (PathNames.isAbsolute(name)) {
      closure.spellings().inText().add(name);
      return lookIn("", name, false, NOT_FROM_SEARCH);
    }
    if (next && includer.resumeAt() == UNCLEAR) {
      throw new ScanAbandoned("#include_next in a file that Microsoft's rules have found");
    }
    if (next && includer.resumeAt() != NOT_FROM_SEARCH) {
      return search(name, includer.resumeAt());
    }
    if (header.angled()) {
      return search(name, path.firstAngled());
    }
    Optional<Found> found =
        lookIn(
            includer.directory(),
            name,
            includerIsSystem,
            resumesAsIncluder ? includer.resumeAt() : 0);
    found = found.isPresent() ? found : lookBesideIncluders(name);
    return found.isPresent() ? found : search(name, 0);
  }

  private Optional<Found> lookBesideIncluders(String name) {
    for (OpenFile file : includers) {
      Optional<Found> found = lookIn(file.location.directory(), name, file.system, UNCLEAR);
      if (found.isPresent()) {
        // Clang searches on. It warns unless it finds the same file, which it then names as found
        // there.
        Optional<Found> usual = search(name, 0);
        boolean same =
            usual
                .filter(
                    other ->
                        files
                            .identity(other.name())
                            .identity()
                            .equals(files.identity(found.get().name()).identity()))
                .isPresent();
        closure
            .oddities()
            .add(
                new Closure.Oddity(
                    usual.map(Found::name).orElse(""),
                    same + " " + usual.filter(Found::system).isPresent()));
        return found;
      }
    }
    return Optional.empty();
  }

  private Optional<Found> search(String name, int start) {
    Search search = new Search(name, start);
    Optional<Found> found = searches.get(search);
    if (found == null) {
      found = searchAnew(name, start);
      searches.put(search, found);
    }
    return found;
  }

  private Optional<Found> searchAnew(String name, int start) {
    String first = firstComponentOf(name);
    BitSet without = lacking.computeIfAbsent(first, unused -> new BitSet());
    List<SearchPath.Directory> directories = path.directories();
    for (int i = without.nextClearBit(start);
        i < directories.size();
        i = without.nextClearBit(i + 1)) {
      SearchPath.Directory directory = directories.get(i);
      if (lacks(directory.name(), first)) {
        without.set(i);
      } else {
        Optional<Found> found = lookFor(directory.name(), name, directory.system(), i + 1);
        if (found.isPresent()) {
          return found;
        }
      }
    }
    return Optional.empty();
  }

  /** Empty if it has no other. */
  private static String firstComponentOf(String name) {
    return name.substring(0, Math.max(0, name.indexOf('/')));
  }

  /** One missing "bits" answers for all of "bits/*", which shortens what a hit must check. */
  private boolean lacks(String directory, String firstComponent) {
    closure.spellings().directories().add(directory);
    return !firstComponent.isEmpty() && !files.typeIn(directory, firstComponent).exists();
  }

  private Optional<Found> lookIn(String directory, String name, boolean system, int resumeAt) {
    return lacks(directory, firstComponentOf(name))
        ? Optional.empty()
        : lookFor(directory, name, system, resumeAt);
  }

  private Optional<Found> lookFor(String directory, String name, boolean system, int resumeAt) {
    Optional<String> source =
        precompiledAllowed ? tryPrecompiled(PathNames.resolve(directory, name)) : Optional.empty();
    if (source.isPresent()) {
      return Optional.of(found(source.get(), false, NOT_FROM_SEARCH));
    }
    FileStatus status =
        name.indexOf('/') < 0
            ? files.typeIn(directory, name)
            : files.type(PathNames.resolve(directory, name));
    if (!status.exists() || status.isDirectory()) {
      return Optional.empty();
    }
    String candidate = PathNames.resolve(directory, name);
    if (!status.isFile()) {
      throw new Bypass(
          Reason.UNSUPPORTED_INPUT,
          candidate + " is not a readable regular file",
          Remedy.ORDINARY_INPUT);
    }
    return Optional.of(
        found(system && shortensNames ? shortestName(candidate) : candidate, system, resumeAt));
  }

  /** Returns the PCH's source if it stands for a header that is not there. */
  private Optional<String> tryPrecompiled(String header) {
    String precompiled = header + ".gch";
    // While a PCH is written, the old one of that name is already unusable.
    if (PathNames.tidy(files.absolute(precompiled)).equals(ownOutput)
        || !files.type(precompiled).exists()) {
      return Optional.empty();
    }
    closure.precompiled().add(new Closure.Precompiled(precompiled, closure.inclusions().size()));
    return files.type(header).exists() ? Optional.empty() : pchSources.sourceOf(precompiled, files);
  }

  private Found found(String name, boolean system, int resumeAt) {
    String directory = PathNames.directoryPrefix(name);
    if (oneRecordPerFile) {
      meetDirectory(directory);
      directory =
          firstDirectories.computeIfAbsent(
              files.identity(name).identity(), unused -> directoryOf(name));
    }
    return new Found(name, directory, system, resumeAt);
  }

  private String directoryOf(String name) {
    String spelt = PathNames.directoryPrefix(name);
    return keepsDirectoryNames
        ? directoryNames.getOrDefault(files.identity(spelt).identity(), spelt)
        : spelt;
  }

  /**
   * A directory may be named as it was first met, so which names are one directory is a decision.
   */
  private void meetDirectory(String name) {
    if (oneRecordPerFile && directoriesMet.add(name)) {
      Integer earlier =
          directoryNumbers.putIfAbsent(files.identity(name).identity(), directoryNumbers.size());
      directoryNames.putIfAbsent(files.identity(name).identity(), name);
      if (earlier != null) {
        closure.oddities().add(new Closure.Oddity(name, "is directory " + earlier));
      }
    }
  }

  private String shortestName(String name) {
    String real =
        files.isLink(name)
            ? realPath(name)
            : PathNames.resolve(
                realDirectories.computeIfAbsent(PathNames.directoryPrefix(name), this::realPath),
                PathNames.baseName(name));
    closure.spellings().realNames().put(name, real);
    if (real.length() >= name.length()) {
      return name;
    }
    files.identity(name);
    return real;
  }

  private String realPath(String name) {
    return files.realPath(name).orElseThrow(() -> new ScanAbandoned(name + " has no real path"));
  }
}
