package dev.once.agent.cache;

import dev.once.server.store.Store;
import java.io.IOException;

/** Something to do with a store. A failure anywhere in it counts against that store. */
public interface StoreAction<T> {
  T apply(Store store) throws IOException;
}
