package dev.once.agent.preamble;

import dev.once.agent.key.UnitKeys;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.scan.Closure;
import dev.once.agent.scan.LeadingInclude;
import dev.once.agent.scan.PreprocessedText;
import dev.once.agent.scan.Unit;
import dev.once.server.store.Key;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/**
 * A unit's first few includes.
 *
 * <p>They are compiled from a file of our own, so the source's directory is put on the search path
 * for those that lie beside the source. When that is the working directory, their names gain a
 * leading "./", which a prefix map takes off again in debug information.
 *
 * @param key covers the command and every file, and names the PCH
 * @param sourceDirectory as it is added to the search path, or empty if it need not be
 * @param codeSize the length of their preprocessed code
 */
record Preamble(
    Key key,
    List<LeadingInclude> includes,
    String sourceDirectory,
    boolean gainsLeadingDot,
    int codeSize) {
  /** A lookup names at most this many keys. */
  private static final int MAX_CHOICES = Key.MAX_PER_CALL;

  /** Below this, loading a PCH costs about what it saves. */
  private static final int MIN_CODE_SIZE = 150_000;

  /** Every preamble that is worth a PCH, the longest first. */
  static List<Preamble> choices(Unit unit, Closure closure, PreprocessedText text, UnitKeys keys) {
    List<LeadingInclude> leading = closure.leadingIncludes();
    if (text.code().length() < MIN_CODE_SIZE || leading.isEmpty()) {
      return List.of();
    }
    List<Key> chain = keys.preambles(closure);
    String source = unit.invocation().source();
    String beside = PathNames.directoryPrefix(source);
    List<Preamble> choices = new ArrayList<>();
    boolean needsDirectory = false;
    for (int i = 0; i < leading.size(); i++) {
      LeadingInclude include = leading.get(i);
      String spelling = include.spelling();
      needsDirectory |=
          spelling.startsWith("\"")
              && isBeside(unit, beside, spelling.substring(1, spelling.length() - 1));
      int codeSize = text.offsetAfter(source, include.line());
      // Every -include goes into the PCH, so there is no stopping between them.
      boolean amongForced = i + 1 < leading.size() && leading.get(i + 1).line() == 0;
      if (codeSize >= MIN_CODE_SIZE && !amongForced) {
        String directory = !needsDirectory ? "" : beside.isEmpty() ? "./" : beside;
        choices.add(
            0,
            new Preamble(
                chain.get(i),
                leading.subList(0, i + 1),
                directory,
                needsDirectory && beside.isEmpty(),
                codeSize));
      }
    }
    return choices.subList(0, Math.min(MAX_CHOICES, choices.size()));
  }

  private static boolean isBeside(Unit unit, String directory, String name) {
    return !PathNames.isAbsolute(name)
        && FileStatus.of(unit.files().absolute(directory + name)).isFile();
  }

  /** The index after its last inclusion. */
  int end() {
    return includes.get(includes.size() - 1).end();
  }

  String source() {
    return includes.stream()
        .filter(include -> include.line() > 0)
        .map(include -> "#include " + include.spelling() + "\n")
        .collect(Collectors.joining());
  }

  /** For making the PCH and for using it. */
  List<String> commonOptions(Unit unit) {
    return gainsLeadingDot && !unit.toolchain().isClang()
        ? List.of("-fdebug-prefix-map=./=")
        : List.of();
  }
}
