package dev.once.agent.family.gcc;

import dev.once.agent.family.gnu.ProbeCommand;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads specs files far enough to tell what they can add to a compile. */
final class Specs {
  private static final Pattern HEADING = Pattern.compile("(?s)([*.@][^:\\s]*):(.*)");
  private static final Pattern FOR_LINKING =
      Pattern.compile("\\*(\\w*link\\w*|lib\\w*|\\w*(start|end)file\\w*|multilib\\w*)");
  private static final Pattern REFERENCE = Pattern.compile("%\\((\\w+)\\)");
  private static final Pattern RENAMING = Pattern.compile("%rename\\s+(\\w+)\\s+(\\w+)");

  /** The names of the input and the output, the environment, or a list of options from a file. */
  private static final Pattern READS_THE_CALL = Pattern.compile("%[bBiow.]|%:getenv|(^|\\s)@");

  /**
   * A switch that is tested, passed on or removed, or else a suffix or a language that is tested.
   */
  private static final Pattern SWITCH =
      Pattern.compile("(?:[{|&;]|%[<>])\\s*!?\\s*([^\\s{}|&;:*!%]+)(\\*?)");

  private Specs() {}

  /** Empty if what they add depends on a part of the call that probes leave out. */
  static Optional<List<String>> optionsAddedBy(List<String> files, String builtInSpecs) {
    Map<String, String> builtIn = sections(builtInSpecs);
    Map<String, String> changes = new LinkedHashMap<>();
    for (String file : files) {
      // Many files repeat the built-in specs, and add a little to some of them.
      sections(file)
          .forEach(
              (name, text) ->
                  changes.merge(
                      name,
                      differenceOf(text, builtIn.getOrDefault(name, "")),
                      (earlier, later) -> earlier + " " + later));
    }
    String added =
        changes.entrySet().stream()
            .filter(change -> !FOR_LINKING.matcher(change.getKey()).matches())
            .map(Map.Entry::getValue)
            .collect(Collectors.joining(" "));
    Set<String> renamedFromLinking =
        files.stream()
            .flatMap(file -> RENAMING.matcher(file).results())
            .filter(names -> isForLinking(names.group(1)))
            .map(names -> names.group(2))
            .collect(Collectors.toSet());
    boolean dependsOnCall =
        changes.keySet().stream().anyMatch(name -> !name.startsWith("*"))
            || READS_THE_CALL.matcher(added).find()
            || REFERENCE
                .matcher(added)
                .results()
                .map(name -> name.group(1))
                .anyMatch(name -> isForLinking(name) || renamedFromLinking.contains(name))
            || SWITCH
                .matcher(added)
                .results()
                .anyMatch(
                    test ->
                        test.group(1).matches("[.,].*")
                            || ProbeCommand.leavesOut(
                                "-" + test.group(1), !test.group(2).isEmpty()));
    return dependsOnCall ? Optional.empty() : Optional.of(wordsIn(added));
  }

  private static boolean isForLinking(String name) {
    return FOR_LINKING.matcher("*" + name).matches();
  }

  /** A text that neither has the built-in one nor refers to another has taken all of it away. */
  private static String differenceOf(String text, String builtIn) {
    int at = text.indexOf(builtIn);
    if (at >= 0) {
      return text.substring(0, at) + " " + text.substring(at + builtIn.length());
    }
    return text.startsWith("+") || REFERENCE.matcher(text).find() ? text : text + " " + builtIn;
  }

  /** A bare switch in braces passes on the caller's own, and so adds nothing. */
  private static List<String> wordsIn(String specs) {
    return List.of(
        specs.replaceAll("%\\{[^:{}]*[:}]|;[^:{}]*:|%\\(\\w+\\)|[{}]", " ").split("\\s+"));
  }

  /** A section runs from its heading to an empty line. */
  private static Map<String, String> sections(String text) {
    Map<String, String> sections = new LinkedHashMap<>();
    String name = "";
    for (String line : text.lines().toList()) {
      Matcher heading = HEADING.matcher(line.strip());
      if (line.isEmpty()) {
        name = "";
      } else if (!name.isEmpty()) {
        sections.merge(name, line.strip(), (earlier, later) -> (earlier + " " + later).strip());
      } else if (heading.matches()) {
        name = heading.group(1);
        sections.merge(name, heading.group(2), String::concat);
      } else if (!line.isBlank() && !line.strip().matches("#.*|%(rename|include).*")) {
        // GCC lets a text start after empty lines. Under this name it counts as unknown.
        sections.put("?", line);
      }
    }
    return sections;
  }
}
