package dev.once.tools.compare;

import com.fasterxml.jackson.databind.JsonNode;

/** What Once says that it did. */
public record Counts(
    long hits,
    long remoteHits,
    long misses,
    long linkHits,
    long linkMisses,
    long bypasses,
    long failed,
    long pchUses) {
  public static final Counts NONE = new Counts(0, 0, 0, 0, 0, 0, 0, 0);

  static Counts of(JsonNode stats) {
    long failed = stats.required("uncacheable_reasons").path("compile_failed").asLong();
    return new Counts(
        stats.required("hits").asLong(),
        stats.required("remote_hits").asLong(),
        stats.required("misses").asLong(),
        // An earlier release has neither.
        stats.path("link_hits").asLong(),
        stats.path("link_misses").asLong(),
        stats.required("uncacheable").asLong() - failed,
        failed,
        stats.required("auto_pch_uses").asLong());
  }

  public Counts plus(Counts other) {
    return new Counts(
        hits + other.hits,
        remoteHits + other.remoteHits,
        misses + other.misses,
        linkHits + other.linkHits,
        linkMisses + other.linkMisses,
        bypasses + other.bypasses,
        failed + other.failed,
        pchUses + other.pchUses);
  }
}
