package dev.once.agent.compile;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.insight.records.Recording;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/** What every step of one call works with. */
final class Job {
  final Compiles shared;
  final CacheDirectory directory;
  final Journal journal;
  final CallCache cache;
  final Call call;
  final Settings settings;
  final Launcher launcher;
  final Recording recording;

  /** Whether the call was picked for an audit, so that it is compiled even if it hits. */
  final boolean verifying;

  /** Whether that audit has a hit to compare with. */
  boolean holdsHit;

  /**
   * What the compiler gets, whether or not the result is cached. Settings can add to the call's.
   */
  List<String> arguments;

  Job(
      Compiles shared,
      CacheDirectory directory,
      CallCache cache,
      Call call,
      Settings settings,
      Launcher launcher,
      Recording recording) {
    this.shared = shared;
    this.directory = directory;
    this.cache = cache;
    this.call = call;
    this.settings = settings;
    this.launcher = launcher;
    this.recording = recording;
    journal = directory.journal();
    verifying = ThreadLocalRandom.current().nextDouble() < settings.get(Setting.VERIFY);
    arguments = call.arguments();
  }

  FileView newView() {
    return new FileView(call.directory(), shared.digests);
  }

  boolean hasPrefix() {
    return !settings.get(Setting.PREFIX_COMMAND).isEmpty();
  }

  /** A prefix may run the program on another machine, where no tracer sees it. */
  void requireNoPrefix(String toTrace) {
    if (hasPrefix()) {
      throw new Bypass(
          Reason.UNSUPPORTED_ENVIRONMENT,
          "prefix_command, behind which " + toTrace + " cannot be traced");
    }
  }
}
