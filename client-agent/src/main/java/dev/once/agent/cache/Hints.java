package dev.once.agent.cache;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.local.LocalStore;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/**
 * What one agent leaves for another besides results. A hint is stored and shared as a result is,
 * but it is not counted, and may be lost without a word.
 */
public final class Hints {
  /** One that was found. It is {@code trusted} unless it comes from a restricted scope. */
  public record Hint(ByteString content, boolean trusted) {}

  private final Tiers tiers;
  private final LocalStore local;
  private final Optional<Uploads> uploads;

  Hints(Tiers tiers, LocalStore local, Optional<Uploads> uploads) {
    this.tiers = tiers;
    this.local = local;
    this.uploads = uploads;
  }

  /**
   * Tells the remote's {@link FetchAhead} of a unit, by a name that is the same in every checkout.
   */
  public void meetUnit(Key name) {
    if (!tiers.isRecaching()) {
      uploads.ifPresent(to -> to.ahead.meet(name, tiers));
    }
  }

  /** The remote is asked only for one that it is known to have had, so a hit waits for no other. */
  public Optional<Hint> find(Key key) {
    AtomicReference<ByteString> content = new AtomicReference<>();
    Tiers.Reader reader = download -> content.set(read(download));
    Optional<Tiers.Hit> found =
        uploads.filter(to -> to.ahead.expects(key)).isPresent()
            ? tiers.fetch(List.of(key), reader)
            : tiers.fetchLocal(List.of(key), reader, false);
    found.ifPresent(tiers::noteUse);
    return found.map(
        hit -> new Hint(requireNonNull(content.get()), !hit.entry().getOrigin().getRestricted()));
  }

  /** Finds what {@link #keepPrivate} has kept. */
  public Optional<Hint> findPrivate(Key name) {
    return Stream.of(ownAudience(), Audience.EVERYONE)
        .distinct()
        .flatMap(audience -> find(audience.keyFor(name)).stream())
        .findFirst();
  }

  /** For a hint that may quote a value which its name does not rest on. */
  public void keepPrivate(Key name, byte[] hint) {
    keep((tiers.sharesKeys() ? Audience.EVERYONE : ownAudience()).keyFor(name), hint);
  }

  private Audience ownAudience() {
    return uploads.map(to -> to.audience).orElse(Audience.EVERYONE);
  }

  /** The remote's, whatever is stored here under that key. */
  public Optional<ByteString> findOnRemote(Key key) {
    return uploads.flatMap(
        to -> to.remote.read(List.of(key), Hints::read, tiers::noteServerProblem));
  }

  private static ByteString read(Download download) throws IOException {
    return Blobs.read(download, Chunks.MAX_SIZE);
  }

  public void keep(Key key, byte[] hint) {
    put(key, hint).ifPresent(to -> to.ahead.use(key, false, tiers));
  }

  /** Leaves a key with nothing under it. Only a miss looks for one, so it is not fetched ahead. */
  public void mark(Key key) {
    Optional<Uploads> unused = put(key, new byte[1]);
  }

  public boolean hasMark(List<Key> keys) {
    return tiers.fetch(keys, download -> {}).isPresent();
  }

  /** Returns the remote that it goes to. */
  private Optional<Uploads> put(Key key, byte[] hint) {
    if (tiers.isReadOnly() || hint.length > Chunks.MAX_SIZE) {
      return Optional.empty();
    }
    try {
      local.use(store -> Blobs.put(store, key, hint));
      tiers.writableRemote().ifPresent(to -> to.uploadHint(key));
      return tiers.writableRemote();
    } catch (IOException e) {
      // The result will meet the same fault, and report it.
      return Optional.empty();
    }
  }
}
