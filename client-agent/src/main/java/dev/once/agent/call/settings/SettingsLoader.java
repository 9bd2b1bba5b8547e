package dev.once.agent.call.settings;

import dev.once.agent.call.files.Observation;
import dev.once.agent.call.settings.Settings.Choice;
import dev.once.agent.os.Environment;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Works out a call's settings. A variable beats the user's file, which beats the system's. */
public final class SettingsLoader {
  static final String DEFAULT_ORIGIN = "default";

  private record Parsed(Observation version, SettingsFile file) {}

  private final Map<String, Parsed> parsed = new ConcurrentHashMap<>();

  /** The files that are read, the strongest first. */
  public static List<String> files(Environment environment) {
    List<String> directories = new ArrayList<>();
    xdgDirectory(environment, "XDG_CONFIG_HOME", ".config").ifPresent(directories::add);
    directories.addAll(
        List.of(environment.nonEmpty("XDG_CONFIG_DIRS").orElse("/etc/xdg").split(":")));
    directories.removeIf(directory -> !PathNames.isAbsolute(directory));
    directories.replaceAll(directory -> PathNames.resolve(directory, "once/config.toml"));
    return directories;
  }

  private static Optional<String> xdgDirectory(
      Environment environment, String variable, String inHome) {
    return environment
        .get(variable)
        .filter(PathNames::isAbsolute)
        .or(() -> environment.nonEmpty("HOME").map(home -> PathNames.resolve(home, inHome)));
  }

  public Settings load(Environment environment, String workingDirectory) {
    Builder builder = new Builder(environment);
    for (Setting<?> setting : Setting.all()) {
      Optional<String> text = environment.nonEmpty(setting.variable());
      if (text.isPresent()) {
        builder.offer(
            setting, new SettingsFile.Text(text.get()), setting.variable(), workingDirectory);
      }
    }
    for (String path : files(environment)) {
      Observation version = Observation.make(path, Observation.Aspect.VERSION);
      if (version.status().exists() && version.status().type() != FileStatus.Type.INACCESSIBLE) {
        builder.offer(path, read(version));
      }
    }
    return builder.finish(workingDirectory);
  }

  private SettingsFile read(Observation version) {
    Parsed known = parsed.get(version.path());
    if (known != null && known.version().equals(version)) {
      return known.file();
    }
    boolean settled = version.isSettled();
    SettingsFile file = SettingsFile.read(version.path());
    if (settled) {
      parsed.put(version.path(), new Parsed(version, file));
    }
    return file;
  }

  private static final class Builder {
    private final Environment environment;
    private final Map<Setting<?>, Choice> choices = new HashMap<>();
    private final List<String> errors = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();

    Builder(Environment environment) {
      this.environment = environment;
    }

    void offer(String path, SettingsFile file) {
      String shown = RawText.printable(path);
      file.error().ifPresent(error -> errors.add(shown + ": " + printable(error)));
      file.values()
          .forEach(
              (key, value) ->
                  Setting.all().stream()
                      .filter(setting -> setting.name().equals(key))
                      .findFirst()
                      .ifPresentOrElse(
                          setting -> offer(setting, value, shown, PathNames.parent(path)),
                          () -> warnings.add(unknownKey(shown, key))));
    }

    private static String unknownKey(String file, String key) {
      String known = Setting.all().stream().map(Setting::name).collect(Collectors.joining(", "));
      return "%s: \"%s\" is not a setting, and is ignored; the settings are %s"
          .formatted(file, printable(key), known);
    }

    private static String printable(String unicode) {
      return RawText.printable(RawText.fromUnicode(unicode));
    }

    void offer(Setting<?> setting, SettingsFile.Value given, String origin, String baseDirectory) {
      ValueType<?> type = setting.type();
      String text = given.text();
      List<String> items =
          given instanceof SettingsFile.Array array ? array.items() : type.itemsIn(text);
      if (type.equals(ValueType.PATH) || type.equals(ValueType.PATHS)) {
        items = items.stream().map(path -> absolute(path, baseDirectory)).toList();
        text = String.join(",", items);
      }
      Optional<?> value =
          given instanceof SettingsFile.Nested ? Optional.empty() : type.parse(items);
      if (value.isPresent()) {
        choices.putIfAbsent(
            setting,
            new Choice(
                value.get(),
                setting.withoutSecret(text),
                items.stream().map(setting::withoutSecret).toList(),
                origin));
      } else {
        String where = origin.equals(setting.variable()) ? origin : origin + ": " + setting.name();
        errors.add(
            "%s is %s, but must be %s"
                .formatted(where, describe(setting, given), setting.allowed()));
      }
    }

    private static String describe(Setting<?> setting, SettingsFile.Value given) {
      String shown = '"' + RawText.printable(setting.withoutSecret(given.text())) + '"';
      return given instanceof SettingsFile.Array ? "the list " + shown : shown;
    }

    private String absolute(String path, String baseDirectory) {
      Optional<String> home = environment.nonEmpty("HOME");
      if (home.isPresent() && PathNames.isWithin(path, "~")) {
        return home.get() + path.substring(1);
      }
      return path.isEmpty() ? path : PathNames.resolve(baseDirectory, path);
    }

    Settings finish(String workingDirectory) {
      Choice directory = choices.get(Setting.DIR);
      if (directory == null || directory.text().isEmpty()) {
        String path =
            xdgDirectory(environment, "XDG_CACHE_HOME", ".cache")
                    .orElseGet(
                        () -> RawText.fromUnicode(System.getProperty("user.home")) + "/.cache")
                + "/once";
        choices.put(Setting.DIR, new Choice(path, path, List.of(path), DEFAULT_ORIGIN));
      }
      return new Settings(choices, errors, warnings, environment, workingDirectory);
    }
  }
}
