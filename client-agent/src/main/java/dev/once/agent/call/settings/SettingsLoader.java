package dev.once.agent.call.settings;

import dev.once.agent.call.Call;
import dev.once.agent.call.files.Observation;
import dev.once.agent.call.settings.Settings.Choice;
import dev.once.agent.os.Environment;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Works out a call's settings. A variable beats the user's file, which beats the project's, which
 * beats the machine's.
 */
public final class SettingsLoader {
  static final String DEFAULT_ORIGIN = "default";

  private static final int MAX_SEARCHES = 512;

  /** Those that a value can rest on. */
  private static final List<String> VARIABLES =
      Stream.concat(Stream.of("HOME"), Setting.all().stream().map(Setting::variable)).toList();

  private static final String FILE = "once/config.toml";

  private final ParsedFiles<SettingsFile> ownFiles = new ParsedFiles<>(SettingsFile::read);
  private final ParsedFiles<SettingsFile> projectFiles = new ParsedFiles<>(ProjectFile::read);
  private final BuildDirectories builds = new BuildDirectories();
  private final Map<ProjectSearch.Question, List<Observation>> withoutProject =
      new ConcurrentHashMap<>();
  private volatile @Nullable Variables lastVariables;

  /** Some variables as they were set, in one directory, and the values that they gave. */
  private record Variables(List<String> assignments, String directory, SettingsSource source) {}

  /** The files that are read for these settings, the strongest first. */
  public static List<String> files(Settings settings) {
    List<String> files = new ArrayList<>();
    usersFile(settings.environment()).ifPresent(files::add);
    settings.project().map(ProjectFile::path).ifPresent(files::add);
    files.addAll(machinesFiles(settings.environment()));
    return files;
  }

  private static Optional<String> usersFile(Environment environment) {
    return xdgDirectory(environment, "XDG_CONFIG_HOME", ".config")
        .filter(PathNames::isAbsolute)
        .map(directory -> PathNames.resolve(directory, FILE));
  }

  private static List<String> machinesFiles(Environment environment) {
    List<String> directories =
        new ArrayList<>(
            List.of(environment.nonEmpty("XDG_CONFIG_DIRS").orElse("/etc/xdg").split(":")));
    directories.removeIf(directory -> !PathNames.isAbsolute(directory));
    directories.replaceAll(directory -> PathNames.resolve(directory, FILE));
    return directories;
  }

  private static Optional<String> xdgDirectory(
      Environment environment, String variable, String inHome) {
    return environment
        .get(variable)
        .filter(PathNames::isAbsolute)
        .or(() -> environment.nonEmpty("HOME").map(home -> PathNames.resolve(home, inHome)));
  }

  /** Without HOME, it is in the account's home. */
  private static String directoryOfOnce(Environment environment, String variable, String inHome) {
    return xdgDirectory(environment, variable, inHome)
            .orElseGet(() -> RawText.fromUnicode(System.getProperty("user.home")) + "/" + inHome)
        + "/once";
  }

  /** A compile gets the project of its source. */
  public Settings load(Call call) {
    return load(
        call.environment(), call.directory(), call.isCompile() ? call.arguments() : List.of());
  }

  /** With the project of the working directory. */
  public Settings load(Environment environment, String workingDirectory) {
    return load(environment, workingDirectory, List.of());
  }

  private Settings load(Environment environment, String workingDirectory, List<String> command) {
    List<SettingsSource> sources = new ArrayList<>();
    sources.add(ofVariables(environment, workingDirectory));
    usersFile(environment).flatMap(path -> read(environment, path)).ifPresent(sources::add);
    int rankOfProject = sources.size();
    machinesFiles(environment).forEach(path -> read(environment, path).ifPresent(sources::add));
    List<String> errors = new ArrayList<>();
    List<String> warnings = new ArrayList<>();
    for (SettingsSource source : sources) {
      errors.addAll(source.errors);
      warnings.addAll(source.warnings);
    }
    Settings own =
        new Settings(
            merge(sources, environment),
            errors,
            warnings,
            Optional.empty(),
            environment,
            workingDirectory);
    Optional<String> root =
        findProject(
            ProjectSearch.Question.of(
                environment, workingDirectory, command, own.get(Setting.SOURCE_ROOT)));
    if (root.isEmpty()) {
      return own;
    }
    String path = PathNames.resolve(root.get(), ProjectFile.NAME);
    SettingsFile file = projectFiles.read(Observation.make(path, Observation.Aspect.VERSION));
    SettingsSource source = SettingsSource.ofProject(environment, path, file);
    ProjectFile project = judge(path, file, source, own);
    source.choices.keySet().removeAll(project.ignored().keySet());
    sources.add(rankOfProject, source);
    return new Settings(
        merge(sources, environment),
        errors,
        warnings,
        Optional.of(project),
        environment,
        workingDirectory);
  }

  /** The calls of a build have the same ones, and an address is slow to parse. */
  private SettingsSource ofVariables(Environment environment, String directory) {
    List<String> assignments = environment.assignments(VARIABLES);
    Variables last = lastVariables;
    if (last == null
        || !last.assignments().equals(assignments)
        || !last.directory().equals(directory)) {
      last =
          new Variables(assignments, directory, SettingsSource.ofVariables(environment, directory));
      lastVariables = last;
    }
    return last.source();
  }

  private Optional<String> findProject(ProjectSearch.Question question) {
    List<Observation> proof = withoutProject.get(question);
    if (proof != null && Observation.allHold(proof)) {
      return Optional.empty();
    }
    ProjectSearch search = new ProjectSearch(builds, question);
    Optional<String> root = search.find();
    if (withoutProject.size() >= MAX_SEARCHES) {
      withoutProject.clear();
    }
    withoutProject.compute(question, (unused, old) -> search.proofOfNone().orElse(null));
    return root;
  }

  private Optional<SettingsSource> read(Environment environment, String path) {
    Observation version = Observation.make(path, Observation.Aspect.VERSION);
    return version.status().exists() && version.status().type() != FileStatus.Type.INACCESSIBLE
        ? Optional.of(SettingsSource.ofFile(environment, path, ownFiles.read(version)))
        : Optional.empty();
  }

  private static ProjectFile judge(
      String path, SettingsFile file, SettingsSource source, Settings own) {
    Map<Setting<?>, String> needingTrust = new LinkedHashMap<>();
    source.choices.forEach(
        (setting, choice) -> {
          if (setting.needsTrust(choice.value())) {
            needingTrust.put(setting, choice.text());
          }
        });
    String root = PathNames.parent(path);
    // Or a stranger's checkout could copy a trusted file, and bring its own program of that name.
    boolean forOneCheckout = needingTrust.keySet().stream().anyMatch(Setting::namesFiles);
    TrustRecord trust =
        new TrustRecord(
            directoryOfOnce(own.environment(), "XDG_CONFIG_HOME", ".config") + "/trusted",
            file.digest(),
            forOneCheckout ? Optional.of(realPath(root)) : Optional.empty());
    boolean trusted =
        !needingTrust.isEmpty()
            && (trust.exists()
                || own.get(Setting.TRUSTED_DIRS).stream()
                    .anyMatch(above -> PathNames.isWithin(realPath(root), realPath(above))));
    return new ProjectFile(path, needingTrust, trust, trusted, source.errors, source.warnings);
  }

  private static String realPath(String path) {
    return RawFiles.realPath(path).orElse(path);
  }

  /** The sources come strongest first. */
  private static Map<Setting<?>, Choice> merge(
      List<SettingsSource> sources, Environment environment) {
    Map<Setting<?>, Choice> choices = new HashMap<>();
    sources.forEach(source -> source.choices.forEach(choices::putIfAbsent));
    Choice directory = choices.get(Setting.DIR);
    if (directory == null || directory.text().isEmpty()) {
      String path = directoryOfOnce(environment, "XDG_CACHE_HOME", ".cache");
      choices.put(Setting.DIR, new Choice(path, path, List.of(path), DEFAULT_ORIGIN));
    }
    return choices;
  }
}
