package dev.once.server.auth;

import com.google.protobuf.ByteString;
import dev.once.core.store.Area;
import dev.once.core.store.Download;
import dev.once.core.store.ForwardingDownload;
import dev.once.core.store.ForwardingUpload;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.Upload;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Origin;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Holds a caller to its role, its namespace and its scope, for as long as its token stands. */
final class GuardedStore implements Store {
  private final Store store;
  private final Caller caller;
  private final Area own;

  /** A scope's own entries come first, so that it sees what it has replaced. */
  private final List<Area> readable;

  GuardedStore(Store store, Caller caller, Area own) {
    this.store = store;
    this.caller = caller;
    this.own = own;
    readable = Stream.of(own, new Area(own.space(), own.namespace(), "")).distinct().toList();
  }

  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    check(keys);
    return store.get(readable(keys)).map(Seen::new);
  }

  @Override
  public Set<Key> present(List<Key> keys) throws IOException {
    return store.present(readable(keys)).stream()
        .map(key -> key.in(Area.DEFAULT))
        .collect(Collectors.toSet());
  }

  private List<Key> readable(List<Key> keys) {
    return keys.stream().flatMap(key -> readable.stream().map(key::in)).toList();
  }

  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    caller.require(TokenRole.WRITE);
    check(keys);
    Origin.Builder origin =
        Origin.newBuilder().setWrittenMicros(caller.admittedMicros()).setWriter(caller.id());
    return new ForwardingUpload(
        store.put(Key.allIn(own, keys), entry.toBuilder().setOrigin(origin).build())) {
      @Override
      public void add(ByteString chunk) throws IOException {
        caller.recheck().check();
        super.add(chunk);
      }

      @Override
      public void commit() throws IOException {
        caller.recheck().check();
        super.commit();
      }
    };
  }

  @Override
  public void remove(List<Key> keys) throws IOException {
    caller.require(TokenRole.WRITE);
    check(keys);
    caller.recheck().check();
    store.remove(Key.allIn(own, keys));
  }

  private static void check(List<Key> keys) throws InvalidContentException {
    if (keys.size() > Key.MAX_PER_CALL) {
      throw new InvalidContentException("a call names at most " + Key.MAX_PER_CALL + " keys");
    }
    for (Key key : keys) {
      if (key.bytes().size() != Key.SIZE) {
        throw new InvalidContentException(
            "a key has " + Key.SIZE + " bytes, not " + key.bytes().size());
      }
    }
  }

  /** A download under the key that was asked for, which does not say who wrote it. */
  private final class Seen extends ForwardingDownload {
    private boolean begun;

    Seen(Download download) {
      super(download);
    }

    @Override
    public ByteString nextChunk() throws IOException {
      if (begun) {
        caller.recheck().check();
      }
      begun = true;
      return super.nextChunk();
    }

    @Override
    public Key key() {
      return super.key().in(Area.DEFAULT);
    }

    @Override
    public Entry entry() {
      Area area = super.key().area();
      Entry.Builder entry = super.entry().toBuilder().clearOrigin();
      if (!area.namespace().isEmpty() || !area.scope().isEmpty()) {
        entry.setOrigin(Origin.newBuilder().setRestricted(true));
      }
      return entry.build();
    }
  }
}
