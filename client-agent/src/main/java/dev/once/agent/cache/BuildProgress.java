package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.key.Root;
import dev.once.agent.key.Roots;
import dev.once.core.store.Key;
import java.util.List;
import java.util.Optional;

/** Tells the remote's {@link FetchAhead}, if there is one, what a call comes to. */
public final class BuildProgress {
  private final Policy policy;
  private volatile Optional<FetchAhead> ahead = Optional.empty();
  private Roots roots = Roots.NONE;

  BuildProgress(Policy policy) {
    this.policy = policy;
  }

  void follow(FetchAhead build) {
    ahead = Optional.of(build);
  }

  /** Says which checkout the unit is in, before it is met. */
  public void locate(Roots roots) {
    this.roots = roots;
  }

  /** The unit's name is the same in every checkout. */
  public void meetUnit(ByteString name) {
    if (!policy.recache()) {
      ahead.ifPresent(to -> to.meet(name, checkout(), policy));
    }
  }

  private List<String> checkout() {
    return roots.all().stream()
        .filter(root -> root.tag() == Root.SOURCE || root.tag() == Root.BUILD)
        .map(Root::path)
        .toList();
  }

  boolean expects(Key key) {
    return ahead.filter(to -> to.expects(key)).isPresent();
  }

  /** For a side record that the next build should fetch ahead. */
  void noteUsed(Key key, boolean fromRemote) {
    ahead.ifPresent(to -> to.use(key, fromRemote, policy));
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
