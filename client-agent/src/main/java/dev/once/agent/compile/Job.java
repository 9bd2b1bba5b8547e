package dev.once.agent.compile;

import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.call.Call;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.insight.records.Trace;

/** What every step of one call works with. */
record Job(
    Call call,
    Settings settings,
    Launcher launcher,
    Tiers tiers,
    Journal journal,
    Lookup lookup,
    Trace trace) {}
