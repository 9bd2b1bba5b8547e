package dev.once.agent.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.backlog.Backlog;
import dev.once.agent.cache.backlog.Target;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.remote.Remote;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.os.RawText;
import dev.once.core.remote.RemoteListener;
import dev.once.core.store.Key;
import dev.once.core.store.StoreException;
import dev.once.core.text.Printable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** All that the agent holds for one remote and one set of credentials. */
final class RemoteSession implements AutoCloseable {
  /** Of those that run side by side. */
  private static final int MAX_BUILDS = 4;

  private static final int MAX_CALLERS = 16;

  final RemoteSettings settings;
  final Remote remote;
  final Downloads downloads;
  final Uploads uploads;
  final Activity activity;

  /** What the keys of private side records rest on. */
  final List<String> secrets;

  /**
   * What the remote has lately said of automatic PCHs. Another agent's finding can take a minute to
   * be heard of.
   */
  final Cache<Key, Boolean> retiredPchs;

  private final Prefetcher prefetcher;
  private final Workers workers;

  /** The job of the calls that have no build id. */
  private final String unnamedJob;

  private final AtomicBoolean hasWriter = new AtomicBoolean();

  /** By their names. In both, the one that has called last comes last. */
  private final Map<String, FetchAhead> builds = new LinkedHashMap<>(MAX_BUILDS, 1, true);

  private final Deque<Caller> callers = new ArrayDeque<>();
  private boolean empty;
  private boolean guessed;

  RemoteSession(
      RemoteSettings settings,
      Function<RemoteListener, Remote> opener,
      LocalTier local,
      Backlog backlog,
      Workers workers,
      String unnamedJob) {
    this.unnamedJob = unnamedJob;
    this.settings = settings;
    this.workers = workers;
    secrets = settings.lastingSecrets();
    activity = new Activity(workers.timer());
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
                uploads.recovered();
              }
            });
    downloads = new Downloads(remote, settings.timeout(), workers.timer());
    prefetcher = new Prefetcher(downloads, local, workers.fetches());
    uploads =
        new Uploads(
            remote,
            local,
            backlog,
            Target.of(settings),
            workers.uploads(),
            Uploads.MAX_WAITING,
            downloads.speed);
    retiredPchs =
        Caffeine.newBuilder()
            .maximumSize(1024)
            .expireAfterWrite(Duration.ofMinutes(1))
            .ticker(workers.timer()::nanos)
            .executor(Runnable::run)
            .build();
  }

  /** For a cache directory that has just been made. */
  synchronized void noteEmpty() {
    empty = true;
  }

  /** Connects, and with an empty cache fetches what the project's last build used. */
  void expectBuild(Optional<ByteString> project, Policy policy) {
    boolean guesses;
    synchronized (this) {
      guesses = empty && !guessed && project.isPresent() && !policy.readOnly() && !policy.recache();
      guessed |= guesses;
    }
    if (guesses) {
      prefetcher.guess(FetchAhead.keysOfList(List.of(project.get()), secrets, true));
    } else {
      remote.connectAhead();
    }
  }

  /** Notes a call, and returns what fetches ahead for its build. */
  FetchAhead serve(Caller caller, Policy policy) {
    if (policy.mayUpload() && !hasWriter.getAndSet(true)) {
      uploads.takeOver();
    }
    synchronized (this) {
      Caller last = callers.peekLast();
      if (last == null
          || !last.directory().equals(caller.directory())
          || !last.name().equals(caller.name())) {
        callers.remove(caller);
        callers.add(caller);
        if (callers.size() > MAX_CALLERS) {
          callers.remove();
        }
      }
      FetchAhead build = builds.get(caller.name());
      if (build == null) {
        build =
            new FetchAhead(prefetcher, uploads, secrets, workers.timer(), usesOf(caller), empty);
        empty = false;
        builds.put(caller.name(), build);
        if (builds.size() > MAX_BUILDS) {
          end(builds.keySet().iterator().next());
        }
      }
      return build;
    }
  }

  /** Tells the remote which entries the caller's job has used. */
  Consumer<Key> usesOf(Caller caller) {
    String job = caller.build().isEmpty() ? unnamedJob : caller.build();
    return key -> remote.noteUse(key, job);
  }

  /** Describes the failure, if there is one. */
  Optional<String> saveUses() {
    try {
      remote.saveUses();
      return Optional.empty();
    } catch (IOException e) {
      return Optional.of(
          "what the build has used is not recorded: "
              + Printable.of(String.valueOf(e.getMessage())));
    }
  }

  synchronized boolean hasServed(Predicate<Caller> wanted) {
    return callers.stream().anyMatch(wanted);
  }

  /** Ends the caller's build, whose calls may have had no name, and so has its list uploaded. */
  synchronized void endBuildOf(Caller caller) {
    Stream.concat(
            Stream.of(caller.name()),
            callers.stream().filter(caller::mayHaveMade).map(Caller::name))
        .flatMap(name -> Optional.ofNullable(builds.get(name)).stream())
        .forEach(FetchAhead::end);
  }

  synchronized void endBuilds() {
    builds.values().forEach(FetchAhead::end);
  }

  private void end(String name) {
    Optional.ofNullable(builds.remove(name)).ifPresent(FetchAhead::end);
  }

  boolean isBusy() {
    return activity.isHeld() || uploads.isUploading();
  }

  /** What is still uploaded to it afterwards waits in the backlog. */
  @Override
  public void close() {
    uploads.close();
    downloads.close();
    endBuilds();
    remote.close();
  }
}
