package dev.once.core.store;

import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A base for wrappers that change only part of a store. */
public class ForwardingStore implements Store {
  private final Store inner;

  protected ForwardingStore(Store inner) {
    this.inner = inner;
  }

  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    return inner.get(keys);
  }

  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    return inner.put(keys, entry);
  }

  @Override
  public void remove(List<Key> keys) throws IOException {
    inner.remove(keys);
  }

  @Override
  public Set<Key> present(List<Key> keys) throws IOException {
    return inner.present(keys);
  }
}
