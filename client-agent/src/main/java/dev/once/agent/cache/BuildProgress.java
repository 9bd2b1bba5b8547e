package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.call.SideRecord;
import dev.once.agent.key.Root;
import dev.once.agent.key.Roots;
import dev.once.agent.os.Environment;
import dev.once.core.store.Key;
import dev.once.proto.v1.Entry;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Tells the remote and its {@link FetchAhead}, if there is one, what a call comes to. */
public final class BuildProgress {
  private final Policy policy;
  private volatile Optional<FetchAhead> ahead = Optional.empty();
  private Roots roots = Roots.NONE;
  private Optional<Environment> environment = Optional.empty();
  private volatile Optional<Consumer<Key>> uses = Optional.empty();

  /** Present once the unit has been met, which that of a call that was seen before is not. */
  private volatile Optional<WayToResult> way = Optional.empty();

  BuildProgress(Policy policy) {
    this.policy = policy;
  }

  /** For a remote that is trimmed by what is used. */
  void reportUses(Consumer<Key> to) {
    uses = Optional.of(to);
  }

  /** For any entry that the call has read or stored. */
  void keepOnRemote(Key key) {
    uses.ifPresent(to -> to.accept(key));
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
    way = uses.map(any -> new WayToResult(SideRecord.BUILD_KEYS.key(name)));
    if (!policy.recache()) {
      ahead.ifPresent(to -> to.meet(name, checkout(), this::project, policy));
    }
  }

  private Optional<ByteString> project() {
    return environment.flatMap(variables -> ProjectName.of(roots.pathOf(Root.SOURCE), variables));
  }

  void runIn(Environment environment) {
    this.environment = Optional.of(environment);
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
    way.ifPresent(own -> own.sideRecords.add(key));
    ahead.ifPresent(to -> to.use(key, fromRemote, policy));
  }

  private void noteWayTo(Key result) {
    if (way.isPresent()) {
      way.get().leadsTo(result);
    } else if (uses.isPresent()) {
      WayToResult.earlierTo(result).ifPresent(this::retrace);
    }
  }

  private void retrace(WayToResult earlier) {
    keepOnRemote(earlier.list);
    for (Key record : earlier.sideRecords) {
      keepOnRemote(record);
      noteUsed(record, false);
    }
  }

  /** Returns the hit, which counts as remote if it was fetched ahead. */
  public Tiers.Hit noteHit(Tiers.Hit hit) {
    noteWayTo(hit.key());
    boolean fetched =
        ahead
            .filter(unused -> isWorthGuessing(hit.entry()))
            .filter(to -> to.use(hit.key(), hit.remote(), policy))
            .isPresent();
    return fetched ? new Tiers.Hit(hit.key(), hit.entry(), true) : hit;
  }

  /** Nearly every commit changes a program, so the last build's is seldom wanted. */
  private static boolean isWorthGuessing(Entry entry) {
    return !entry.getLink() || LocalTier.isSmall(entry);
  }

  public void noteStored(Key key, Entry entry) {
    noteWayTo(key);
    ahead
        .filter(unused -> isWorthGuessing(entry))
        .ifPresent(
            to -> {
              to.use(key, false, policy);
              to.saveNowAndThen();
            });
  }
}
