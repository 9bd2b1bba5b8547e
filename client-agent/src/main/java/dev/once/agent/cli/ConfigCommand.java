package dev.once.agent.cli;

import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.call.settings.SettingsLoader;
import dev.once.agent.insight.provenance.BuildNames;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "config", description = "Show each setting's value and where it comes from.")
final class ConfigCommand extends Subcommand {
  @Option(names = "--json", description = "Print one JSON object.")
  private boolean json;

  static String[] settingsHelp() {
    List<String> lines = new ArrayList<>();
    lines.add(
        "%nEach setting is ONCE_NAME in the environment, or name in once/config.toml under%n$XDG_CONFIG_HOME (~/.config), or else in .once.toml at the checkout's root (see once%ntrust), or else in once/config.toml under $XDG_CONFIG_DIRS (/etc/xdg).");
    for (Setting<?> setting : Setting.all()) {
      lines.add("%n" + setting.name() + ": " + setting.allowed());
      lines.add(setting.description());
    }
    return lines.toArray(String[]::new);
  }

  @Override
  public Integer call() throws IOException {
    Settings settings = context().settings();
    if (json) {
      Map<String, Object> fields = new LinkedHashMap<>();
      for (Setting<?> setting : Setting.all()) {
        Map<String, Object> field = new TreeMap<>();
        field.put("value", RawText.toUnicode(settings.text(setting)));
        field.put("origin", settings.origin(setting));
        settings
            .items(setting)
            .ifPresent(
                items -> field.put("items", items.stream().map(RawText::toUnicode).toList()));
        settings
            .project()
            .map(project -> project.ignored().get(setting))
            .ifPresent(text -> field.put("ignored", RawText.toUnicode(text)));
        fields.put(setting.name(), field);
      }
      printJson(fields);
    } else {
      for (Setting<?> setting : Setting.all()) {
        out()
            .println(
                "%-44s # %s"
                    .formatted(
                        setting.name() + " = " + settings.toml(setting), settings.origin(setting)));
      }
      SettingsLoader.files(settings)
          .forEach(file -> out().println("# reads " + RawText.printable(file)));
      ProjectMessages.ignored(settings)
          .ifPresent(text -> out().println("# " + text + ". " + ProjectMessages.HOW_TO_TRUST));
    }
    List<String> faults = ProjectMessages.faults(settings);
    faults.forEach(this::warn);
    Set<String> known = Setting.all().stream().map(Setting::variable).collect(Collectors.toSet());
    context().environment().names().stream()
        .filter(
            name ->
                name.startsWith("ONCE_")
                    && !known.contains(name)
                    && !name.equals(BuildNames.RUN_VARIABLE))
        .sorted()
        .forEach(name -> warn(RawText.printable(name) + " is not a setting, and is ignored"));
    return faults.isEmpty() ? 0 : 1;
  }
}
