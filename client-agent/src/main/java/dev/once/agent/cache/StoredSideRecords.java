package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.call.SideRecord;
import dev.once.agent.call.SideRecords;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

/** Side records, stored and shared as results are, but never counted. */
record StoredSideRecords(
    LocalTier local,
    Optional<RemoteSession> session,
    Policy policy,
    Tiers tiers,
    BuildProgress progress)
    implements SideRecords {

  @Override
  public Optional<ByteString> find(SideRecord kind, ByteString name) {
    if (kind.sharing == SideRecord.Sharing.LOCAL || kind.sharing == SideRecord.Sharing.ON_DEMAND) {
      return local.read(List.of(kind.key(name)), StoredSideRecords::read);
    }
    boolean isPrivate = kind.sharing == SideRecord.Sharing.PRIVATE;
    Optional<ByteString> own =
        isPrivate && !secrets().isEmpty()
            ? findFetchedAhead(kind.key(name, secrets()), true)
            : Optional.empty();
    return own.or(() -> findFetchedAhead(kind.key(name), isPrivate));
  }

  /**
   * What is private outlasts the call in the agent, where callers who trust other scopes use it
   * too.
   */
  private Optional<ByteString> findFetchedAhead(Key key, boolean onlyTrusted) {
    AtomicReference<ByteString> content = new AtomicReference<>();
    Tiers.Reader reader = download -> content.set(read(download));
    Optional<Tiers.Hit> found =
        progress.expects(key)
            ? tiers.fetch(List.of(key), reader)
            : tiers.fetchLocal(List.of(key), reader);
    found.ifPresent(hit -> progress.noteUsed(key, hit.remote()));
    return found
        .filter(hit -> !onlyTrusted || !hit.entry().getOrigin().getRestricted())
        .map(hit -> content.get());
  }

  @Override
  public Optional<ByteString> findOnRemote(SideRecord kind, ByteString name) {
    return tiers.readRemote(List.of(kind.key(name)), StoredSideRecords::read);
  }

  private static ByteString read(Download download) throws IOException {
    return Blobs.read(download, Chunks.MAX_SIZE);
  }

  @Override
  public boolean hasAny(SideRecord kind, List<ByteString> names) {
    return tiers.fetch(names.stream().map(kind::key).toList(), download -> {}).isPresent();
  }

  @Override
  public void keep(SideRecord kind, ByteString name, ByteString content) {
    boolean shared = kind.sharing != SideRecord.Sharing.LOCAL;
    if (content.size() > Chunks.MAX_SIZE || (policy.readOnly() && !kind.isKeptWhenReadOnly())) {
      return;
    }
    Key key =
        kind.key(
            name,
            kind.sharing == SideRecord.Sharing.PRIVATE && !policy.sharesKeys()
                ? secrets()
                : List.of());
    if (!shared && local.store().isUnmade()) {
      local.keep(Blobs.whole(key, content.toByteArray()));
      return;
    }
    try {
      local.write(List.of(key), store -> Blobs.putSideRecord(store, key, content.toByteArray()));
    } catch (IOException e) {
      // A shared one comes with a result, which meets the same fault and reports it.
      if (!shared) {
        local.journal().recordLocalError(e);
      }
      return;
    }
    if (shared && session.isPresent() && !policy.remoteReadOnly()) {
      tiers.noteUse(key);
      session.get().uploads.uploadQuietly(key);
      if (kind.sharing != SideRecord.Sharing.ON_DEMAND) {
        progress.noteUsed(key, false);
      }
    }
  }

  @Override
  public void keepLater(SideRecord kind, ByteString name, Supplier<ByteString> content, long size) {
    Key key = kind.key(name);
    boolean waits =
        !policy.readOnly()
            && size <= Chunks.MAX_SIZE / 2
            && local.store().isUnmade()
            && local
                .store()
                .unwritten()
                .add(key, () -> Blobs.whole(key, content.get().toByteArray()), size);
    if (!waits) {
      keep(kind, name, content.get());
    }
  }

  private List<String> secrets() {
    return session.map(to -> to.secrets).orElse(List.of());
  }
}
