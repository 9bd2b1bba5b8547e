package dev.once.agent.cache;

import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;

/** What one call's settings allow it to do with the cache. */
record Policy(boolean recache, boolean readOnly, boolean remoteReadOnly, boolean sharesKeys) {
  static final Policy DEFAULT = new Policy(false, false, false, false);

  static Policy of(Settings settings) {
    return new Policy(
        settings.get(Setting.RECACHE),
        settings.get(Setting.READ_ONLY),
        settings.get(Setting.REMOTE_READ_ONLY),
        settings.get(Setting.SHARE_KEYS));
  }

  boolean mayUpload() {
    return !readOnly && !remoteReadOnly;
  }
}
