package dev.once.core.store;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Stores that share the threads of their background work, so that many cost no more than one. */
public final class StoreGroup {
  private final Map<String, Clock> clocks = new ConcurrentHashMap<>();

  public RocksStore open(Path directory, long maxSize, StoreEvents events) throws IOException {
    return new RocksStore(
        directory, maxSize, events, name -> clocks.computeIfAbsent(name, Clock::system));
  }
}
