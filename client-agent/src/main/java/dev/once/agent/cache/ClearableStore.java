package dev.once.agent.cache;

import dev.once.server.store.Store;
import java.io.IOException;

/** The store of a cache directory, however this agent reaches it. */
interface ClearableStore extends AutoCloseable {
  Store store();

  void clear() throws IOException;

  @Override
  void close();
}
