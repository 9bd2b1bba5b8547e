package dev.once.server.cluster;

import com.google.protobuf.ByteString;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.StoreException;
import dev.once.core.store.Upload;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** One upload to several nodes. It succeeds if each key reaches at least one. */
final class ReplicatedUpload implements Upload {

  private record Copy(List<Key> keys, Upload upload, Consumer<IOException> onFailure) {}

  private final List<Key> keys;
  private final Runnable onShortfall;
  private final List<Copy> copies = new ArrayList<>();
  private @Nullable IOException lastFailure;

  /** {@code onShortfall} runs if it is committed without an owner that has failed. */
  ReplicatedUpload(List<Key> keys, Runnable onShortfall) {
    this.keys = keys;
    this.onShortfall = onShortfall;
  }

  void include(List<Key> share, IOSupplier<Upload> opener, Consumer<IOException> onFailure) {
    try {
      copies.add(new Copy(share, opener.get(), onFailure));
    } catch (IOException e) {
      lastFailure = e;
      onFailure.accept(e);
    }
  }

  @Override
  public void add(ByteString chunk) throws IOException {
    onEach(upload -> upload.add(chunk));
  }

  @Override
  public void commit() throws IOException {
    onEach(Upload::commit);
    if (lastFailure != null && !StoreException.isFinal(lastFailure)) {
      onShortfall.run();
    }
  }

  private void onEach(IOConsumer<Upload> step) throws IOException {
    for (Copy copy : List.copyOf(copies)) {
      try {
        step.accept(copy.upload());
      } catch (IOException e) {
        lastFailure = e;
        copies.remove(copy);
        copy.upload().close();
        copy.onFailure().accept(e);
      }
    }
    requireEveryKeyCovered();
  }

  void requireEveryKeyCovered() throws IOException {
    if (lastFailure == null
        || keys.stream()
            .allMatch(key -> copies.stream().anyMatch(copy -> copy.keys().contains(key)))) {
      return;
    }
    close();
    boolean aboutTheEntry =
        lastFailure instanceof InvalidContentException
            || (lastFailure instanceof StoreException refusal
                && Set.of(StoreException.Kind.FULL, StoreException.Kind.QUOTA)
                    .contains(refusal.kind()));
    throw aboutTheEntry
        ? lastFailure
        : new StoreException(
            StoreException.Kind.BUSY, "no owner took the entry: " + lastFailure.getMessage());
  }

  @Override
  public void close() {
    copies.forEach(copy -> copy.upload().close());
    copies.clear();
  }
}
