package dev.once.agent.family.tidy;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.protobuf.ByteString;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.command.CompileDatabase;
import dev.once.agent.call.command.CompileDatabase.Command;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.family.ThisMachine;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Takes a source's own commands from {@code compile_commands.json}, so that the other entries are
 * no part of its key.
 */
final class Databases {
  static final String NAME = "compile_commands.json";

  /**
   * What a database says of some sources.
   *
   * @param whole its digest, if clang-tidy may use any of it, as it does to guess at a missing
   *     entry
   * @param ofMachine whether an entry that may be used asks for this machine's hardware
   */
  record Found(List<Command> commands, Optional<String> whole, boolean ofMachine) {}

  /**
   * By the last part of each file's name. Empty for a database that clang-tidy may read otherwise.
   */
  private final Cache<ByteString, Map<String, List<Command>>> known = CacheMemory.newSoftCache(4);

  /** Looks upwards from a directory. If clang-tidy uses another file, the trace has that. */
  Found find(String start, List<String> sources, FileView files) {
    for (String directory = PathNames.tidy(start); ; directory = PathNames.parent(directory)) {
      String path = PathNames.resolve(directory, NAME);
      if (files.type(path).isFile()) {
        return read(files.file(path), sources);
      }
      if (directory.equals("/")) {
        return new Found(List.of(), Optional.empty(), false);
      }
    }
  }

  private Found read(InputFile database, List<String> sources) {
    Map<String, List<Command>> byName = known.get(database.digest(), unused -> index(database));
    List<Command> commands = new ArrayList<>();
    for (String source : sources) {
      List<Command> own =
          byName.getOrDefault(PathNames.baseName(source), List.of()).stream()
              .filter(
                  command ->
                      PathNames.tidy(PathNames.resolve(command.directory(), command.file()))
                          .equals(PathNames.tidy(source)))
              .toList();
      // clang-tidy matches the path as it is spelt, and otherwise looks among the other entries.
      if (own.isEmpty()
          || own.stream().anyMatch(Databases::mayLeadElsewhere)
          || (!source.equals(PathNames.tidy(source))
              && byName.getOrDefault(PathNames.baseName(source), List.of()).size() > own.size())) {
        return whole(database);
      }
      commands.addAll(own);
    }
    return new Found(
        commands,
        Optional.empty(),
        commands.stream()
            .flatMap(command -> command.quoting().stream())
            .anyMatch(Databases::mayAskForMachine));
  }

  /** clang-tidy follows the links before "..", where a tidy path drops them. */
  private static boolean mayLeadElsewhere(Command command) {
    return PathNames.isAbsolute(command.file()) && command.file().contains("/../");
  }

  private static Found whole(InputFile database) {
    String text = RawText.of(database.read());
    return new Found(
        List.of(),
        Optional.of(HexFormat.of().formatHex(database.digest().toByteArray())),
        text.contains("\\u") || mayAskForMachine(text));
  }

  private static boolean mayAskForMachine(String quoted) {
    return ThisMachine.isAskedForIn(quoted)
        || ThisMachine.isAskedForIn(quoted.replaceAll("[\\\\'\"]", ""));
  }

  private static Map<String, List<Command>> index(InputFile database) {
    try {
      List<Command> all = CompileDatabase.parse(database.read(), database.path());
      return all.stream().allMatch(Command::plain)
          ? all.stream()
              .collect(Collectors.groupingBy(command -> PathNames.baseName(command.file())))
          : Map.of();
    } catch (IOException e) {
      return Map.of();
    }
  }
}
