package dev.once.agent.cache;

import dev.once.agent.cache.remote.RemoteSettings;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** One cache directory's sessions. Each job may bring new credentials, so idle ones are closed. */
final class Sessions implements AutoCloseable {
  static final int MAX_IDLE = 8;

  /** One whose uploads wait for the end of an outage stays longer. */
  static final Duration IDLE_TIME = Duration.ofMinutes(5);

  private final Function<RemoteSettings, RemoteSession> opener;
  private final Map<RemoteSettings, RemoteSession> open = new HashMap<>();

  Sessions(Function<RemoteSettings, RemoteSession> opener) {
    this.opener = opener;
  }

  synchronized RemoteSession get(RemoteSettings settings) {
    RemoteSession session = open.get(settings);
    if (session == null) {
      tidy();
      session = opener.apply(settings);
      open.put(settings, session);
    }
    session.activity.touch();
    return session;
  }

  /** The one that was used last comes first. */
  synchronized List<RemoteSession> all() {
    return Activity.latestFirst(open.values().stream(), session -> session.activity);
  }

  synchronized void tidy() {
    int idle = 0;
    for (RemoteSession session : all()) {
      // In case there was no thread for it before.
      session.uploads.resume();
      if (!session.isBusy()
          && (++idle > MAX_IDLE
              || (session.activity.isOlderThan(IDLE_TIME)
                  && session.uploads.countUploads() == 0))) {
        session.endBuilds();
        if (!session.isBusy()) {
          open.remove(session.settings);
          session.close();
        }
      }
    }
  }

  @Override
  public synchronized void close() {
    open.values().forEach(RemoteSession::close);
    open.clear();
  }
}
