package dev.once.agent.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.remote.Remote;
import dev.once.agent.os.RawText;
import dev.once.core.remote.RemoteListener;
import dev.once.core.store.Clock;
import dev.once.core.store.Key;
import dev.once.core.store.StoreException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.function.Function;

/** All that the agent holds for one remote and one set of credentials. */
final class RemoteSession implements AutoCloseable {
  private static final int UPLOAD_THREADS = 4;

  final Remote remote;
  final Uploads uploads;
  final FetchAhead ahead;

  /** What the keys of private side records rest on. */
  final List<String> secrets;

  /**
   * What the remote has lately said of automatic PCHs. Another agent's finding can take a minute to
   * be heard of.
   */
  final Cache<Key, Boolean> retiredPchs;

  RemoteSession(
      Function<RemoteListener, Remote> opener,
      List<String> secrets,
      LocalTier local,
      ExecutorService fetchers,
      Clock clock) {
    this.secrets = secrets;
    remote =
        opener.apply(
            new RemoteListener() {
              @Override
              public void failed(String url, IOException cause) {
                local
                    .journal()
                    .record(
                        StoreException.isRefusal(cause)
                            ? Counter.REMOTE_REFUSALS
                            : Counter.REMOTE_ERRORS,
                        RawText.fromUnicode(url + ": " + cause.getMessage()));
              }

              @Override
              public void recovered() {
                uploads.resume();
              }
            });
    uploads = new Uploads(remote, local, UPLOAD_THREADS);
    ahead = new FetchAhead(remote, local, secrets, fetchers, clock);
    retiredPchs =
        Caffeine.newBuilder()
            .maximumSize(1024)
            .expireAfterWrite(Duration.ofMinutes(1))
            .ticker(clock::nanos)
            .executor(Runnable::run)
            .build();
  }

  /** Waits for uploads, and describes those that could not be made. */
  List<String> flush() throws InterruptedException {
    List<String> problems = uploads.flush();
    if (remote.outage().isEmpty()) {
      ahead.save();
    }
    return problems;
  }

  @Override
  public void close() {
    uploads.close();
    ahead.close();
    remote.close();
  }
}
