package dev.once.agent.cache.journal;

import java.util.Locale;

/** What is counted. Names appear in JSON and slots on disk, so neither ever changes. */
public enum Counter {
  HITS(0),
  REMOTE_HITS(1),
  /** Hits that needed the compiler's {@code -E}. */
  PREPROCESSED_HITS(2),
  MISSES(3),
  /** Misses whose result could not be kept. */
  NOT_STORED(4),
  SCANS_ABANDONED(5),
  SCAN_DISAGREEMENTS(6),
  UPLOADS(7),
  REMOTE_ERRORS(8),
  LOCAL_ERRORS(9),
  VERIFIED(10),
  VERIFY_MISMATCHES(11),
  COMPILE_MILLIS_SAVED(12),
  AUTO_PCH_BUILDS(13),
  /** Preambles that recurred, but whose PCH could not be made or would not be the same. */
  AUTO_PCH_REFUSED(14),
  AUTO_PCH_USES(15),
  /** Compiles that printed or failed with an automatic PCH, and were done again without. */
  AUTO_PCH_RETRIES(16),
  AUTO_PCH_MILLIS_SAVED(17),
  /** On making, fetching, choosing and auditing them, and on compiles that were done again. */
  AUTO_PCH_MILLIS_SPENT(28),
  /** Calls that a server turned down, as for want of a token. */
  REMOTE_REFUSALS(18),
  LOCAL_DAMAGE(19),
  /** Automatic PCHs that gave a unit another result than their headers do. */
  AUTO_PCH_RETIRED(20),
  /** Calls whose keys came from a hint of an earlier scan. */
  SCANS_SPARED(21),
  /** Agents that ended without closing the directory. */
  AGENT_DEATHS(22),
  /** Downloads that were given up, since compiling was quicker. */
  SLOW_DOWNLOADS(23),
  /** No other count includes links, apart from those of uploads and of faults. */
  LINK_HITS(24),
  LINK_MISSES(25),
  LINK_MILLIS_SAVED(26);

  final int slot;

  Counter(int slot) {
    this.slot = slot;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
