package dev.once.tools.differential;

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
  ANYTHING;

  /** Picks a theme, and sets the tags that the grammar tests. */
  static Theme choose(Swarm swarm, Compiler compiler) {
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
    // Only those get automatic PCHs.
    theme = theme == PRECOMPILED && !gnu ? ANYTHING : theme;
    boolean pch = theme == PRECOMPILED;
    double indirect = pch ? 0.1 : theme == LOOKUPS ? 2 : 1;
    swarm.tag(Swarm.FAVOURED + theme.name().toLowerCase(Locale.ROOT), true);
    swarm.tag(compiler.isGcc() ? "gcc" : "clang", true);
    swarm.tag(pch ? "pch" : "plain", true);
    swarm.tag(pch || swarm.chance(0.5) ? "c++" : "c", true);
    swarm.tag(
        "debug", swarm.chance(pch && !compiler.isGcc() ? 0.05 : theme == CHECKOUTS ? 0.75 : 0.5));
    swarm.tag(swarm.chance(theme == LAYOUT ? 0.4 : 0.15) ? "noisy" : "quiet", true);
    swarm.tag("textual", !pch && swarm.chance(gnu ? 0.25 : 0.05));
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
    swarm.tag("prefixed", pch && swarm.chance(0.5));
    swarm.tag("microsoft", compiler.form() == Form.MICROSOFT);
    swarm.tag("hinted", !pch && swarm.chance(0.03 * indirect));
    return theme;
  }
}
