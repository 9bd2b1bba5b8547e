package dev.once.server.budget;

/**
 * A kind of call, with threads and memory of its own. Uploads can wait for eviction, and clients'
 * calls for other nodes, so neither may take what the thing that it waits for needs.
 */
public enum Lane {
  /** Lookups and downloads. */
  READ(16, 4096, 4096, 8),
  /** Reads whose question or answer can be large. */
  QUERY(8, 2048, 512, 16),
  WRITE(16, 4096, 1024, 8),
  NODE_READ(16, 4096, 4096, 12),
  NODE_WRITE(16, 4096, 1024, 12),
  /** Purges and drains, which can take minutes. */
  ADMIN(2, 64, 64, 128),
  /** A purge must not wait for one on another node that waits for this one. */
  NODE_ADMIN(2, 256, 64, 128),
  /** A large build's page takes a good part of the heap while it is made. */
  PAGES(1, 128, 128, 16),
  /** Health and reflection, which need no token. */
  OPEN(1, 512, 64, 64);

  final int threads;
  final int maxCalls;
  final int maxWaiting;

  /** Its memory is the heap's size divided by this. */
  final int heapDivisor;

  Lane(int threads, int maxCalls, int maxWaiting, int heapDivisor) {
    this.threads = threads;
    this.maxCalls = maxCalls;
    this.maxWaiting = maxWaiting;
    this.heapDivisor = heapDivisor;
  }

  public boolean isForNodes() {
    return this == NODE_READ || this == NODE_WRITE || this == NODE_ADMIN;
  }
}
