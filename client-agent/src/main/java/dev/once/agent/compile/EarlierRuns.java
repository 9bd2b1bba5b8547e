package dev.once.agent.compile;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.Hints;
import dev.once.core.store.Chunks;
import dev.once.core.store.Key;
import dev.once.proto.v1.InputList;
import dev.once.proto.v1.InputLists;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/** The lists of what earlier runs of one traced call have looked at, here or on other machines. */
record EarlierRuns(Hints hints, Key key) {
  /** Branches that include different headers each have their own. */
  private static final int KEPT = 4;

  private static final int MAX_SIZE = 64 << 20;

  /**
   * Whether one of the lists passes, of those here and then of the remote's.
   *
   * @param tried gets each list, and keeps one from being tried twice
   */
  boolean find(Set<InputList> tried, Predicate<InputList> hits) {
    Predicate<InputList> isNewAndHits = list -> tried.add(list) && hits.test(list);
    if (here().stream().anyMatch(isNewAndHits)) {
      return true;
    }
    Optional<InputList> remote = onRemote().stream().filter(isNewAndHits).findFirst();
    try {
      if (remote.isPresent()) {
        keep(remote.get(), tried);
      }
    } catch (IOException e) {
      // The next new agent asks the remote again.
    }
    return remote.isPresent();
  }

  private List<InputList> here() {
    return hints.find(key).map(hint -> parse(hint.content())).orElse(List.of());
  }

  private List<InputList> onRemote() {
    return hints.findOnRemote(key).map(EarlierRuns::parse).orElse(List.of());
  }

  private static List<InputList> parse(ByteString stored) {
    try (InputStream in = new InflaterInputStream(stored.newInput())) {
      return InputLists.parseFrom(in.readNBytes(MAX_SIZE)).getListsList().stream()
          .limit(KEPT)
          .toList();
    } catch (IOException e) {
      return List.of();
    }
  }

  /** Older lists make way if all of them would be too large for a hint. */
  void keep(InputList latest, Collection<InputList> earlier) throws IOException {
    List<InputList> lists =
        Stream.concat(Stream.of(latest), earlier.stream()).distinct().limit(KEPT).toList();
    for (int count = lists.size(); count > 0; count--) {
      ByteArrayOutputStream stored = new ByteArrayOutputStream();
      try (OutputStream out = new DeflaterOutputStream(stored)) {
        InputLists.newBuilder().addAllLists(lists.subList(0, count)).build().writeTo(out);
      }
      if (stored.size() <= Chunks.MAX_SIZE) {
        hints.keep(key, stored.toByteArray());
        return;
      }
    }
    throw new IOException("it looked at too many paths");
  }
}
