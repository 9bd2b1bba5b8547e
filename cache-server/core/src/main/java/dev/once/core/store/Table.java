package dev.once.core.store;

/** The column families. */
enum Table {
  /** Key to serialized entry. */
  ENTRIES("default"),
  /** Digest to zstd frame. */
  CHUNKS("chunks"),
  /** An item's name to its {@code Usage}, and the ledger's other records. */
  USAGE("usage"),
  /** Last use, big-endian, then the item's name: the order of eviction. */
  RECENCY("recency");

  final String familyName;

  Table(String familyName) {
    this.familyName = familyName;
  }
}
