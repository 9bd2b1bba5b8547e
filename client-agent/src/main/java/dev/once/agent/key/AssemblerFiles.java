package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.HiddenInputs;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Digests the files that {@code .incbin} and {@code .include} name, and those that these name in
 * turn.
 */
final class AssemblerFiles {
  private static final int MAX_FILES = 10_000;

  private final Unit unit;
  private final Set<String> seen = new HashSet<>();
  private final Map<String, ByteString> digests = new LinkedHashMap<>();

  private AssemblerFiles(Unit unit) {
    this.unit = unit;
  }

  /** By their names as the code spells them. */
  static Map<String, ByteString> digests(Unit unit, HiddenInputs names) {
    AssemblerFiles files = new AssemblerFiles(unit);
    files.addAll(names);
    return files.digests;
  }

  private void addAll(HiddenInputs found) {
    found.getEmbeddedFilesList().forEach(name -> add(name, false));
    found.getAssemblerSourcesList().forEach(name -> add(name, true));
  }

  /** Assemblers differ in where they look, so every directory counts. */
  private void add(String name, boolean isSource) {
    if (!seen.add(isSource + name)) {
      return;
    }
    if (seen.size() > MAX_FILES) {
      throw new Bypass(Reason.TOO_LARGE, "the list of files that the assembler reads");
    }
    Invocation invocation = unit.invocation();
    List<String> sure = new ArrayList<>(List.of(""));
    sure.addAll(invocation.values(Effect.ANGLE_DIRECTORY));
    sure.addAll(invocation.values(Effect.ASSEMBLER_DIRECTORY));
    List<String> directories = new ArrayList<>(sure);
    directories.add(PathNames.directoryPrefix(invocation.source()));
    directories.addAll(unit.searchDirectories());
    // Specs and configuration files add directories too.
    List<String> words = unit.toolchain().expansion();
    for (int i = 0; i + 1 < words.size(); i++) {
      if (words.get(i).startsWith("-I")) {
        directories.add(words.get(i).length() > 2 ? words.get(i).substring(2) : words.get(i + 1));
      }
    }
    if (sure.stream()
        .noneMatch(directory -> unit.files().type(PathNames.resolve(directory, name)).isFile())) {
      throw new Bypass(Reason.ASSEMBLER_INPUT, "it is not known where " + name + " is found");
    }
    Hasher all = new Hasher(name);
    for (String directory : directories) {
      String path = PathNames.resolve(directory, name);
      all.add(unit.files().digestIfFile(path));
      if (isSource && unit.files().type(path).isFile()) {
        HiddenInputs.Builder nested = HiddenInputs.newBuilder();
        AssemblerInput.addFromAssembly(nested, RawText.of(unit.files().file(path).read()));
        addAll(nested.build());
      }
    }
    digests.put(name, all.finish());
  }
}
