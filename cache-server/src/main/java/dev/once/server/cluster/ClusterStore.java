package dev.once.server.cluster;

import com.google.common.collect.Lists;
import dev.once.core.client.Endpoint;
import dev.once.core.client.Fanout;
import dev.once.core.client.Placement;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.Key;
import dev.once.core.store.Micros;
import dev.once.core.store.Store;
import dev.once.core.store.Upload;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.KeyList;
import dev.once.proto.v1.Member;
import dev.once.proto.v1.Origin;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;

/** The whole cluster's store, as one node serves it. */
final class ClusterStore implements Store {
  /** While entries are on the move, a miss also asks this many nodes beyond the owners. */
  private static final int EXTRA_CANDIDATES = 2;

  private static final int KEYS_PER_QUESTION = 1000;

  private final Peers peers;
  private final Store local;
  private final FallbackWrites fallbackWrites;

  ClusterStore(Peers peers, Store local, FallbackWrites fallbackWrites) {
    this.fallbackWrites = fallbackWrites;

    this.peers = peers;
    this.local = local;
  }

  /**
   * A read marks the entry as used where it is found, and that has repair offer it to any owner
   * that lacks it.
   */
  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    Optional<Download> found = local.get(keys);
    if (found.isPresent()) {
      return found;
    }
    AtomicBoolean failed = new AtomicBoolean();
    found =
        askOthers(
            keys,
            (endpoint, cause) -> {
              failed.set(true);
              peers.failed(endpoint, cause);
            });
    // Another node now stands in line, or is back since the lookup began.
    return found.isEmpty() && failed.get() ? askOthers(keys, peers::failed) : found;
  }

  private Optional<Download> askOthers(
      List<Key> keys, BiConsumer<Endpoint, IOException> onFailure) {
    ClusterView view = peers.view();
    // In two waves, so that a hit is seldom sent twice.
    Fanout likeliest = new Fanout();
    Fanout rest = new Fanout();
    for (Key key : keys) {
      Fanout wave = likeliest;
      for (Member member : candidates(view, key)) {
        wave.add(peers.endpoint(member), key);
        wave = rest;
      }
    }
    return likeliest.ask(onFailure).or(() -> rest.ask(onFailure)).map(Fanout.Answer::download);
  }

  @Override
  public Set<Key> present(List<Key> keys) throws IOException {
    Set<Key> present = new HashSet<>(local.present(keys));
    ClusterView view = peers.view();
    Map<Member, List<Key>> questions = new HashMap<>();
    for (Key key : keys) {
      if (!present.contains(key)) {
        candidates(view, key)
            .forEach(
                member -> questions.computeIfAbsent(member, unused -> new ArrayList<>()).add(key));
      }
    }
    questions.forEach(
        (member, asked) ->
            find(member, asked.stream().filter(key -> !present.contains(key)).toList(), present));
    return present;
  }

  private void find(Member member, List<Key> keys, Set<Key> present) {
    try {
      for (List<Key> batch : Lists.partition(keys, KEYS_PER_QUESTION)) {
        KeyList question = KeyList.newBuilder().addAllKeys(Wire.bytes(batch)).build();
        peers
            .call(member, stub -> stub.find(question))
            .getKeysList()
            .forEach(key -> present.add(new Key(key)));
      }
    } catch (IOException e) {
      // The other owner is asked as well.
    }
  }

  /** The other nodes that may have it, the likeliest first. */
  List<Member> candidates(ClusterView view, Key key) {
    Placement.Ranking ranking = view.placement().rank(key);
    List<Member> owners = ranking.owners(peers::isUsable);
    Set<Member> candidates = new LinkedHashSet<>(owners);
    if (!view.isSettled()) {
      // Whoever owned it before one of these joined.
      owners.forEach(
          owner ->
              candidates.addAll(
                  ranking.owners(member -> !member.equals(owner) && peers.isUsable(member))));
      ranking.members().stream()
          .filter(peers::isUsable)
          .limit(ranking.replicas() + EXTRA_CANDIDATES)
          .forEach(candidates::add);
      ranking.members().stream()
          .filter(Member::getDraining)
          .filter(peers::isUsable)
          .forEach(candidates::add);
    }
    return candidates.stream().filter(member -> !peers.isSelf(member)).toList();
  }

  /** The next node in line stands in for an owner that is down, and hands the entry over later. */
  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    Entries.check(entry);
    return open(
        keys,
        entry,
        () -> fallbackWrites.write(keys, entry, this, () -> open(keys, entry, () -> {})));
  }

  private Upload open(List<Key> keys, Entry entry, Runnable onShortfall) throws IOException {
    ClusterView view = peers.view();
    Member self = view.members().stream().filter(peers::isSelf).findFirst().orElseThrow();
    Map<Member, List<Key>> shares = new LinkedHashMap<>();
    for (Key key : keys) {
      List<Member> owners = view.placement().rank(key).owners(peers::isUsable);
      (owners.isEmpty() ? List.of(self) : owners)
          .forEach(owner -> shares.computeIfAbsent(owner, unused -> new ArrayList<>()).add(key));
    }
    ReplicatedUpload upload = new ReplicatedUpload(keys, onShortfall);
    shares.forEach(
        (owner, share) -> {
          if (peers.isSelf(owner)) {
            upload.include(share, () -> local.put(share, entry), failure -> {});
          } else {
            Endpoint endpoint = peers.endpoint(owner);
            upload.include(
                share,
                () -> endpoint.store().put(share, entry),
                failure -> peers.failed(endpoint, failure));
          }
        });
    upload.requireEveryKeyCovered();
    return upload;
  }

  /** Deleting a copy would only have repair bring it back. */
  @Override
  public void remove(List<Key> keys) throws IOException {
    Entry mark =
        Entry.newBuilder()
            .setOrigin(Origin.newBuilder().setWrittenMicros(Micros.now()).setRemoved(true))
            .build();
    try (Upload upload = put(keys, mark)) {
      upload.commit();
    }
  }
}
