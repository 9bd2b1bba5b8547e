package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.core.store.Key;
import java.util.Optional;

/** Tells the remote's {@link FetchAhead}, if there is one, what a call comes to. */
public final class BuildProgress {
  private final Optional<FetchAhead> ahead;
  private final Policy policy;

  BuildProgress(Optional<FetchAhead> ahead, Policy policy) {
    this.ahead = ahead;
    this.policy = policy;
  }

  /** The unit's name is the same in every checkout. */
  public void meetUnit(ByteString name) {
    if (!policy.recache()) {
      ahead.ifPresent(to -> to.meet(name, policy));
    }
  }

  /** Returns the hit, which counts as remote if it was fetched ahead. */
  public Tiers.Hit noteHit(Tiers.Hit hit) {
    boolean fetched = ahead.filter(to -> to.use(hit.key(), hit.remote(), policy)).isPresent();
    return fetched ? new Tiers.Hit(hit.key(), hit.entry(), true) : hit;
  }

  public void noteStored(Key key) {
    ahead.ifPresent(
        to -> {
          to.use(key, false, policy);
          to.saveNowAndThen();
        });
  }
}
