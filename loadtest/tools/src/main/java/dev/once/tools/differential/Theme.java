package dev.once.tools.differential;

import com.google.common.collect.ImmutableMap;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Form;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * What a history dwells on. A fault needs code, options and a change that belong together, which
 * even chances would seldom bring about. Everything can still turn up under every theme.
 */
enum Theme {
  CHECKOUTS,
  LOOKUPS,
  MACROS,
  LAYOUT,
  PRECOMPILED,
  ANYTHING,
  /** The checkout, the build directory and a dependency move, and the colour options change. */
  MOVES,
  /** The same, with {@code prefix_map}. */
  PREFIX_MAP,
  /** An optimised C unit without debug information, and headers of which it uses little. */
  DECLARATIONS,
  /** Each linker in turn, while libraries appear, move and change. */
  LINKS,
  /** The checks of build systems, each in a new directory, whose answers flip. */
  CHECKS;

  private static final int CYCLE = 6;

  /** In every fifth cycle, this turn has a plain project that is sure to get a PCH from GCC. */
  private static final int TURN_OF_PLAIN_PCH = 3;

  private static final ImmutableMap<Integer, Theme> IN_TURN =
      ImmutableMap.of(2, MOVES, 4, PREFIX_MAP, 5, DECLARATIONS);

  /** These take two more turns of every other cycle. */
  private static final ImmutableMap<Integer, Theme> OF_LINKS = ImmutableMap.of(6, LINKS, 7, CHECKS);

  boolean links() {
    return this == LINKS || this == CHECKS;
  }

  boolean movesAll() {
    return this == MOVES || this == PREFIX_MAP;
  }

  /** Only GCC and Clang get automatic PCHs and pruned keys, and take CMake's options. */
  boolean suits(Compiler compiler) {
    return compiler.form() == Form.GNU
        || !(this == PRECOMPILED || this == DECLARATIONS || movesAll() || links());
  }

  /** Picks a theme, and sets the tags that the grammar tests. */
  static Theme choose(long seed, Swarm swarm, Compiler compiler) {
    Theme theme =
        swarm.pick(
            List.of(
                CHECKOUTS,
                CHECKOUTS,
                LOOKUPS,
                LOOKUPS,
                MACROS,
                LAYOUT,
                PRECOMPILED,
                PRECOMPILED,
                ANYTHING));
    boolean gnu = compiler.form() == Form.GNU;
    Theme linking = gnu ? OF_LINKS.get(Math.floorMod(seed, 2 * CYCLE)) : null;
    if (linking != null) {
      tagForLinks(swarm, compiler, Math.floorMod(seed, 20 * CYCLE) < 2 * CYCLE, linking);
      return linking;
    }
    // These come in turn, so that a short run is sure to have them.
    int turn = Math.floorMod(seed, CYCLE);
    theme = gnu ? IN_TURN.getOrDefault(turn, theme) : theme;
    boolean firstCycle = Math.floorMod(seed, 5 * CYCLE) < CYCLE;
    boolean plainPch = gnu && firstCycle && turn == TURN_OF_PLAIN_PCH;
    theme = plainPch ? PRECOMPILED : theme.suits(compiler) ? theme : ANYTHING;
    boolean relative = theme == PREFIX_MAP || (gnu && seed % (2 * CYCLE) == 0);
    swarm.tag(compiler.isGcc() ? "gcc" : "clang", true);
    swarm.tag("relative", relative);
    swarm.tag(theme.movesAll() ? "moving" : "in-place", true);
    boolean prunes = theme == DECLARATIONS;
    swarm.tag("declaring", prunes);
    if (plainPch) {
      List.of(Swarm.USUAL, "pch", "prefixed", "c++", "quiet", "libc")
          .forEach(tag -> swarm.tag(tag, true));
      return theme;
    }
    if (IN_TURN.containsValue(theme) && firstCycle) {
      // A plain project, which leaves Once no excuse for a miss.
      List.of(Swarm.USUAL, "plain", "c", "quiet", "libc").forEach(tag -> swarm.tag(tag, true));
      swarm.tag("configured", theme.movesAll());
      swarm.tag("debug", relative);
      swarm.tag("paths", relative);
      return theme;
    }
    if (theme.movesAll()) {
      swarm.tag(swarm.chance(0.7) ? "configured" : "unconfigured", true);
      swarm.tag("unity", swarm.chance(0.3));
      swarm.tag("cmake-pch", swarm.chance(relative ? 0.25 : 0.1));
    }
    boolean pch = theme == PRECOMPILED;
    double indirect = pch ? 0.1 : theme == LOOKUPS ? 2 : theme.movesAll() || prunes ? 0.3 : 1;
    swarm.tag(
        Swarm.FAVOURED + (theme.movesAll() ? MOVES : theme).name().toLowerCase(Locale.ROOT), true);
    swarm.tag(pch ? "pch" : "plain", true);
    swarm.tag(pch || (!prunes && swarm.chance(0.5)) ? "c++" : "c", true);
    double debug = theme == CHECKOUTS || theme == PREFIX_MAP ? 0.75 : theme == MOVES ? 0.35 : 0.5;
    swarm.tag("debug", swarm.chance(prunes || (pch && !compiler.isGcc()) ? 0.05 : debug));
    swarm.tag(swarm.chance(theme == LAYOUT ? 0.4 : 0.15) ? "noisy" : "quiet", true);
    swarm.tag("textual", !pch && swarm.chance(gnu && !IN_TURN.containsValue(theme) ? 0.25 : 0.05));
    swarm.tag("paths", swarm.chance(0.5));
    swarm.tag("variables", swarm.chance(0.2 * indirect));
    swarm.tag("links", swarm.chance(0.4));
    swarm.tag("wrapper", swarm.chance(0.08 * indirect));
    swarm.tag(compiler.isGcc() ? "specs" : "config", swarm.chance(0.15 * indirect) && gnu);
    swarm.tag("response", swarm.chance(0.08) && gnu);
    swarm.tag("tools", Stream.of("wrapper", "specs", "config", "response").anyMatch(swarm::has));
    swarm.tag("remote", swarm.chance(0.03));
    swarm.tag("frozen", swarm.chance(0.15));
    swarm.tag("rare", swarm.chance(0.1 * indirect));
    swarm.tag(
        swarm.chance(0.15 * indirect) && gnu
            ? "sysroot"
            : swarm.chance(theme == CHECKOUTS && !compiler.isGcc() ? 0.4 : 0.15) && gnu
                ? "cross"
                : "libc",
        true);
    swarm.tag("library", swarm.has("libc") && swarm.chance(0.03));
    swarm.tag("prefixed", pch && swarm.chance(0.65));
    swarm.tag("microsoft", compiler.form() == Form.MICROSOFT);
    swarm.tag("hinted", !pch && swarm.chance(0.03 * indirect));
    return theme;
  }

  /** A plain history leaves Once no excuse for a miss. */
  private static void tagForLinks(Swarm swarm, Compiler compiler, boolean plain, Theme theme) {
    swarm.tag(compiler.isGcc() ? "gcc" : "clang", true);
    swarm.tag("remote", theme == LINKS && (plain || swarm.chance(0.2)));
    if (plain) {
      swarm.tag(Swarm.USUAL, true);
      return;
    }
    swarm.tag("lto", swarm.chance(0.25));
    swarm.tag("debug", swarm.chance(0.3));
    swarm.tag("relative", swarm.chance(swarm.has("debug") ? 0.4 : 0.05));
    swarm.tag("links", swarm.chance(0.4));
    swarm.tag("rare", swarm.chance(0.2));
  }
}
