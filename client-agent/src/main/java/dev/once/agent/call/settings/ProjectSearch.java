package dev.once.agent.call.settings;

import dev.once.agent.call.command.Language;
import dev.once.agent.call.files.Checkouts;
import dev.once.agent.call.files.Observation;
import dev.once.agent.call.settings.BuildDirectories.Configured;
import dev.once.agent.os.Descriptor;
import dev.once.agent.os.Environment;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Finds the project that one call belongs to. Settings decide how a command is parsed, so this goes
 * by the look of its words. Every hit pays for it, so a checkout is examined only where there is a
 * project's file to be had.
 */
final class ProjectSearch {
  /** The next word may look like a source, and is none. */
  private static final Set<String> TAKE_A_FILE =
      Set.of("-o", "-MF", "-MT", "-MQ", "-include", "-imacros", "-include-pch", "-Xclang", "/FI");

  private static final Set<String> OTHER_SOURCES = Set.of(".cu", ".hip");
  private static final int MAX_INCLUDE_DIRECTORIES = 8;
  private static final int STICKY_AND_OPEN_TO_ALL = 01002;

  /**
   * All that a search depends on, apart from files.
   *
   * @param source as it is spelt, up to its last slash
   * @param sourceRoot the user's setting, which may be empty
   */
  record Question(
      String directory,
      String home,
      Optional<String> source,
      List<String> includes,
      String sourceRoot) {
    /** The command is a compile's words, or none. */
    static Question of(
        Environment environment, String directory, List<String> command, String sourceRoot) {
      return new Question(
          directory,
          environment.get("HOME").orElse("/"),
          sourceIn(command).map(path -> path.substring(0, path.lastIndexOf('/') + 1)),
          includesIn(command),
          sourceRoot);
    }
  }

  private final Question question;
  private final List<Observation> seen = new ArrayList<>();
  private final BuildDirectories builds;
  private final String directory;
  private final String home;
  private final Map<String, Boolean> hasFile = new HashMap<>();

  ProjectSearch(BuildDirectories builds, Question question) {
    this.builds = builds;
    this.question = question;
    directory = question.directory();
    home = question.home();
  }

  /** After a search that has met no project's file, what shows that it would go the same way. */
  Optional<List<Observation>> proofOfNone() {
    return hasFile.containsValue(true) || !seen.stream().allMatch(Observation::isSettled)
        ? Optional.empty()
        : Optional.of(seen);
  }

  /** Returns the directory that has the file. */
  Optional<String> find() {
    String sourceRoot = question.sourceRoot();
    if (!PathNames.isAbsolute(directory)) {
      return Optional.empty();
    }
    if (!sourceRoot.isEmpty() && hasFile(absolute(sourceRoot))) {
      return Optional.of(absolute(sourceRoot));
    }
    Optional<Configured> configured = configured();
    String build = configured.map(Configured::build).orElse(directory);
    String source = question.source().map(start -> absolute(start + ".")).orElse(directory);
    boolean inBuild = PathNames.isWithin(source, build);
    // What a build has generated or downloaded belongs to the project that it builds.
    return (inBuild && configured.isPresent() ? Optional.<String>empty() : around(source))
        .or(() -> configured.map(Configured::sources).flatMap(this::around).filter(this::mayBuild))
        .or(() -> around(directory))
        .or(() -> inBuild && configured.isEmpty() ? ofIncludes() : Optional.empty());
  }

  private static Optional<String> sourceIn(List<String> command) {
    Optional<String> compiled = Optional.empty();
    for (int i = 1; i < command.size(); i++) {
      String word = command.get(i);
      if (TAKE_A_FILE.contains(word)) {
        i++;
      } else if (!isOption(word)) {
        if (Language.ofFile(word, false).isPresent()
            || OTHER_SOURCES.contains(PathNames.extension(word))) {
          return Optional.of(word);
        }
        compiled = command.get(i - 1).equals("-c") ? Optional.of(word) : compiled;
      }
    }
    return compiled;
  }

  /** Of clang-cl's, which look like paths, only those that end in a header's name matter. */
  private static boolean isOption(String word) {
    return word.startsWith("-")
        || word.startsWith("/FI")
        || word.startsWith("/Yc")
        || word.startsWith("/Yu");
  }

  private Optional<Configured> configured() {
    for (String path : upwards(directory)) {
      Optional<Configured> found = builds.at(path, seen);
      if (found.isPresent()) {
        return found;
      }
    }
    return Optional.empty();
  }

  /** For the sources that Make generates in a directory outside any checkout. */
  private Optional<String> ofIncludes() {
    for (String include : question.includes()) {
      Optional<String> found = around(absolute(include));
      if (found.isPresent()) {
        return found.filter(this::mayBuild);
      }
    }
    return Optional.empty();
  }

  private static List<String> includesIn(List<String> command) {
    List<String> includes = new ArrayList<>();
    for (int i = 1; i < command.size() && includes.size() < MAX_INCLUDE_DIRECTORIES; i++) {
      String word = command.get(i);
      if (word.startsWith("-I")) {
        includes.add(
            word.equals("-I") && i + 1 < command.size() ? command.get(i + 1) : word.substring(2));
      }
    }
    return includes;
  }

  /** One checkout must not get at another's trusted settings by posing as its build directory. */
  private boolean mayBuild(String root) {
    return checkoutOf(directory).map(root::equals).orElse(true);
  }

  /** The checkout's root, if it has the file. Without version control, the nearest that has. */
  private Optional<String> around(String start) {
    for (String path : upwards(start)) {
      if (hasFile(path)) {
        Optional<String> checkout = checkoutOf(start);
        return checkout.isPresent()
            ? checkout.filter(this::hasFile)
            : Optional.of(path).filter(nearest -> !isEveryones(nearest));
      }
    }
    return Optional.empty();
  }

  /** A home directory under version control is not a checkout of everything in it. */
  private Optional<String> checkoutOf(String start) {
    return upwards(start).stream()
        .takeWhile(path -> !path.equals(home))
        .filter(Checkouts::isRoot)
        .findFirst();
  }

  /** As /tmp is, where one user's file must not reach the trees of the others. */
  private static boolean isEveryones(String directory) {
    try (Descriptor opened = RawFiles.open(directory)) {
      int mode = (Integer) Files.getAttribute(opened.alias(), "unix:mode");
      return (mode & STICKY_AND_OPEN_TO_ALL) == STICKY_AND_OPEN_TO_ALL;
    } catch (IOException e) {
      return true;
    }
  }

  private boolean hasFile(String directory) {
    return hasFile.computeIfAbsent(
        directory,
        unused -> {
          Observation file =
              Observation.make(
                  PathNames.resolve(directory, ProjectFile.NAME), Observation.Aspect.LINK);
          seen.add(file);
          FileStatus status = file.status();
          return status.exists() && status.type() != FileStatus.Type.INACCESSIBLE;
        });
  }

  private String absolute(String path) {
    return PathNames.tidy(PathNames.resolve(directory, path));
  }

  private static List<String> upwards(String start) {
    List<String> paths = new ArrayList<>(List.of(start));
    for (String path = start; !path.equals("/"); ) {
      path = PathNames.parent(path);
      paths.add(path);
    }
    return paths;
  }
}
