package dev.once.agent.key;

import dev.once.agent.inputs.Hasher;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.os.PathNames;
import java.util.List;

/**
 * The {@code -f…-prefix-map} options that apply to one use of paths: debug information, or macros.
 */
final class PrefixMaps {
  private final List<String> prefixes;

  PrefixMaps(Invocation invocation, Effect use) {
    prefixes = invocation.values(use).stream().map(PrefixMaps::oldPrefix).toList();
  }

  static String oldPrefix(String map) {
    return map.substring(0, Math.max(0, map.indexOf('=')));
  }

  /** The compilers split such a value at different places. */
  static boolean isAmbiguous(String map) {
    return map.indexOf('=') != map.lastIndexOf('=');
  }

  /** Whether the start of the path is replaced, so that it cannot show. */
  boolean hides(String path) {
    return prefixes.stream().anyMatch(prefix -> PathNames.isWithin(path, prefix));
  }

  /**
   * Adds what is left of a path after each map that applies. Compilers and their versions differ
   * over which map wins, so all of them count.
   */
  void addRemainders(Hasher key, String path) {
    for (String prefix : prefixes) {
      key.add(path.startsWith(prefix))
          .add(path.startsWith(prefix) ? path.substring(prefix.length()) : "");
    }
  }
}
