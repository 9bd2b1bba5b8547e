package dev.once.agent.compile;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.cache.result.Delivery;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.insight.records.Trace;
import dev.once.agent.key.KeySet;
import dev.once.core.store.Key;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/** Tries keys for one call, and ends the call on a hit. */
final class Lookup {
  private final Tiers tiers;
  private final Call call;
  private final Launcher launcher;
  private final Counters counters;
  private final Trace trace;
  private final boolean verifying;
  private Optional<Tiers.Hit> held = Optional.empty();

  Lookup(
      Tiers tiers,
      Call call,
      Settings settings,
      Launcher launcher,
      Counters counters,
      Trace trace) {
    this.trace = trace;
    this.tiers = tiers;
    this.call = call;
    this.launcher = launcher;
    this.counters = counters;
    verifying = ThreadLocalRandom.current().nextDouble() < settings.get(Setting.VERIFY);
  }

  /** Whether this call was picked for an audit. */
  boolean isVerifying() {
    return verifying;
  }

  /** The hit that was held back, to be compared with a fresh compile. */
  Optional<Tiers.Hit> heldForVerifying() {
    return held;
  }

  /** Ends the call with a result, if there is one. */
  boolean hits(KeySet keys, OutputPlan outputs) {
    Optional<Tiers.Hit> hit = stage(keys, outputs);
    hit.ifPresent(found -> finish(found, keys, outputs, false));
    return hit.isPresent();
  }

  /** Sends the launcher a result, if there is one. It takes effect with {@link #finish}. */
  Optional<Tiers.Hit> stage(KeySet keys, OutputPlan outputs) {
    if (verifying) {
      held = held.or(() -> tiers.fetch(keys.all(), download -> {}).filter(this::stands));
      return Optional.empty();
    }
    Optional<Tiers.Hit> hit =
        tiers.fetch(
            keys.all(), download -> Delivery.stage(download, outputs, call.terminal(), launcher));
    if (hit.isPresent() && !stands(hit.get())) {
      launcher.discardOutputs();
      return Optional.empty();
    }
    return hit;
  }

  /** A result goes with the automatic PCH that it was compiled with. */
  private boolean stands(Tiers.Hit hit) {
    ByteString pch = hit.entry().getAutomaticPch();
    if (pch.size() != Key.SIZE || !tiers.retiredPchs().contains(new Key(pch))) {
      return true;
    }
    try {
      tiers.discard(hit.key());
    } catch (IOException e) {
      counters.increment(Counter.LOCAL_ERRORS);
    }
    return false;
  }

  void finish(Tiers.Hit staged, KeySet keys, OutputPlan outputs, boolean preprocessed) {
    Tiers.Hit hit = tiers.noteUse(staged);
    OutputWatch.noteDelivery(outputs, call.directory());
    outputs.primary().noteOrigin(hit.entry(), hit.key());
    // Counted first, since the launcher exits without another word.
    count(hit, preprocessed, 1);
    trace.hit(hit, keys.bindingOf(hit.key()), preprocessed);
    trace.submit();
    if (!launcher.finish(Delivery.statusOf(hit.entry()))) {
      count(hit, preprocessed, -1);
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "an output cannot be put in place");
    }
  }

  private void count(Tiers.Hit hit, boolean preprocessed, int sign) {
    counters.add(Counter.HITS, sign);
    counters.add(Counter.REMOTE_HITS, hit.remote() ? sign : 0);
    counters.add(Counter.PREPROCESSED_HITS, preprocessed ? sign : 0);
    counters.add(
        Counter.COMPILE_MILLIS_SAVED,
        sign * Integer.toUnsignedLong(hit.entry().getCompileMillis()));
  }
}
