package dev.once.agent.compile;

import dev.once.agent.cache.Tiers;
import dev.once.agent.history.Trace;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.Launcher;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Journal;
import dev.once.agent.report.Reason;
import dev.once.proto.v1.Role;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** What every step of one call works with. */
record Job(Call call, Launcher launcher, Tiers tiers, Journal journal, Lookup lookup, Trace trace) {
  /** {@code change} names an input that is no longer what the keys say. */
  Miss miss(
      Plan plan,
      Preprocessing preprocessing,
      List<KeySet> keys,
      Binding binding,
      Supplier<Optional<String>> change) {
    if (!plan.destinations().containsKey(Role.ROLE_PRIMARY)
        && call.terminal().sharedWithStdout()
        && !preprocessing.isSilent()) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "text and diagnostics mixed in one stream");
    }
    return new Miss(
        this, plan, new Keeper(this, plan, lookup.heldForVerifying(), keys, binding, change));
  }
}
