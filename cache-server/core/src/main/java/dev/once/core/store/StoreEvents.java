package dev.once.core.store;

import java.time.Duration;

/** What a store does by itself, for logs and metrics. */
public interface StoreEvents {
  /** An entry that had not been used for this long is gone. */
  default void evicted(Duration unused) {}

  /** Damaged content was found and dropped, or the whole database was set aside. */
  default void damaged(String message) {}

  /** All that the store held is gone. */
  default void emptied() {}

  /** Writes have stopped, or started again. */
  default void notice(String message) {}
}
