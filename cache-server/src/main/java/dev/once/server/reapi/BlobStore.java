package dev.once.server.reapi;

import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.proto.reapi.Digest;
import dev.once.proto.v1.Entry;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import dev.once.server.budget.Job;
import dev.once.server.budget.Spools;
import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** One caller's blobs. The empty one always exists. */
public final class BlobStore {
  private static final Download NOTHING =
      Download.of(
          Key.of(new byte[Key.SIZE]),
          Entry.getDefaultInstance(),
          () -> {
            throw new EOFException();
          },
          () -> {});

  private final Caller caller;
  private final Store store;
  private final Spools spools;
  final Job job;

  public BlobStore(Caller caller, Store store, Spools spools, Job job) {
    this.job = job;
    this.caller = caller;
    this.store = store;
    this.spools = spools;
  }

  /** Asking counts as a use of the others. */
  List<Digest> missing(Collection<Digest> digests) throws IOException {
    Map<Key, Digest> asked = new LinkedHashMap<>();
    for (Digest digest : digests) {
      if (!Digests.isEmpty(digest)) {
        asked.put(Digests.blobKey(digest), digest);
      }
    }
    asked.keySet().removeAll(store.present(List.copyOf(asked.keySet())));
    return List.copyOf(asked.values());
  }

  Download open(Digest digest) throws IOException {
    return Digests.isEmpty(digest)
        ? NOTHING
        : store.get(List.of(Digests.blobKey(digest))).orElseThrow(() -> notFound(digest));
  }

  static FileNotFoundException notFound(Digest digest) {
    return new FileNotFoundException("the blob " + Digests.name(digest) + " is not in the cache");
  }

  void requireWriter() throws StoreException {
    caller.require(TokenRole.WRITE);
  }

  BlobWriter write(Digest digest, boolean compressed) throws IOException {
    requireWriter();
    return new BlobWriter(store, digest, compressed, spools, job);
  }
}
