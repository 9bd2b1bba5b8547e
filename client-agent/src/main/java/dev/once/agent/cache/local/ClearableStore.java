package dev.once.agent.cache.local;

import dev.once.core.store.Store;
import java.io.IOException;

/** The store of a cache directory, however this agent reaches it. */
interface ClearableStore extends AutoCloseable {
  Store store();

  /** Has no effect on a store that another agent owns, whose callers set its limit. */
  void setMaxSize(long bytes);

  void clear() throws IOException;

  @Override
  void close();
}
