package dev.once.agent.key;

import dev.once.agent.call.Hasher;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.os.PathNames;
import java.util.List;

/**
 * The {@code -f…-prefix-map} options that apply to one use of paths: debug information, or macros.
 */
final class PrefixMaps {
  private final List<String> maps;
  private final List<String> prefixes;

  PrefixMaps(Invocation invocation, Effect use) {
    maps = invocation.values(use);
    prefixes = maps.stream().map(PrefixMaps::oldPrefix).toList();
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
  void addMatches(Hasher key, String path) {
    for (int i = 0; i < maps.size(); i++) {
      String prefix = prefixes.get(i);
      key.add(path.startsWith(prefix));
      if (path.startsWith(prefix)) {
        String remainder = path.substring(prefix.length());
        key.add(remainder);
        // GCC's assembler applies the maps again, to names that have been mapped.
        String mapped = maps.get(i).substring(maps.get(i).indexOf('=') + 1) + remainder;
        prefixes.forEach(again -> key.add(mapped.startsWith(again) ? again : ""));
      }
    }
  }
}
