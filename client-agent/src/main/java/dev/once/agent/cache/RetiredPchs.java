package dev.once.agent.cache;

import dev.once.agent.call.files.Hasher;
import dev.once.core.store.Key;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The automatic PCHs that an audit has found wrong, here or on any agent of the same remote. */
public final class RetiredPchs {
  /** So long can another agent's finding take to be heard of. */
  static final Duration ASKED_EVERY = Duration.ofMinutes(1);

  private final Tiers tiers;
  private final Optional<Uploads> uploads;

  RetiredPchs(Tiers tiers, Optional<Uploads> uploads) {
    this.tiers = tiers;
    this.uploads = uploads;
  }

  public void add(Key pch) {
    tiers.notes().keep(markOf(pch), pch.bytes());
    tiers.writableRemote().ifPresent(to -> to.uploadHint(markOf(pch)));
  }

  public boolean contains(Key pch) {
    Key mark = markOf(pch);
    if (tiers.fetchLocal(List.of(mark), download -> {}, false).isPresent()) {
      return true;
    }
    return uploads
        .filter(to -> to.retired.get(pch, unused -> tiers.hints().findOnRemote(mark).isPresent()))
        .isPresent();
  }

  private static Key markOf(Key pch) {
    return new Key(new Hasher("once retired pch").add(pch.bytes()).finish());
  }
}
