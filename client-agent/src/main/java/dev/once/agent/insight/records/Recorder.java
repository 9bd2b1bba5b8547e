package dev.once.agent.insight.records;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.common.base.Ascii;
import com.google.common.collect.Iterables;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.cache.remote.Reports;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Call;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.insight.explain.Missed;
import dev.once.agent.insight.explain.SnapshotHistory;
import dev.once.agent.insight.explain.SnapshotHistory.Telling;
import dev.once.agent.insight.provenance.BuildNames;
import dev.once.agent.insight.provenance.Provenances;
import dev.once.agent.key.Root;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawFiles;
import dev.once.core.builds.BuildSource;
import dev.once.core.builds.Causes;
import dev.once.core.builds.Records;
import dev.once.core.client.Background;
import dev.once.core.store.Clock;
import dev.once.core.store.Host;
import dev.once.core.store.Threads;
import dev.once.core.text.Printable;
import dev.once.core.wire.Secrets;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.Provenance;
import dev.once.proto.v1.UnitSnapshot;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Turns one cache directory's recordings into records, in the background. */
public final class Recorder {
  /** All directories share it. A command that needs the records writes them itself. */
  private static final Clock WORKER = Background.clockOn(Threads.pool("recorder", 1));

  private static final Duration WRITE_DELAY = Duration.ofMillis(200);
  private static final Duration UPLOAD_DELAY = Duration.ofSeconds(10);
  private static final Duration MOMENT = Duration.ofSeconds(2);
  private static final long CLOSE_TIMEOUT_SECONDS = 5;

  /**
   * With more recordings than this waiting, the server is left out, so that they are soon through.
   */
  private static final int BEHIND = 200;

  /** Each holds a command line and an environment. */
  private static final int MAX_WAITING = (int) Math.min(5000, Host.HEAP >> 17);

  private static final long MAX_SNAPSHOT_BYTES = Host.HEAP / 32;
  private static final int MAX_UPLOADS = 16;
  private static final int MAX_CAUSES = 50;
  private static final int MAX_TEXT = 400;
  private static final int MAX_CHAIN = 20;

  private final RecordLog log;
  private final String path;
  private final FileStatus.Identity directory;
  private final BuildNames builds = new BuildNames();
  private final Queue<Recording> waiting = new LinkedBlockingQueue<>(MAX_WAITING);
  private final Map<Share, BuildUpload> uploads =
      Collections.synchronizedMap(new LinkedHashMap<>());

  /** By build, for {@link Missed#changes}. */
  private final Cache<String, Set<String>> changes = CacheMemory.newSoftCache(MAX_UPLOADS);

  private final AtomicLong snapshotBytes = new AtomicLong();
  private final AtomicBoolean writeScheduled = new AtomicBoolean();
  private final AtomicBoolean uploadScheduled = new AtomicBoolean();

  private record Share(String build, RemoteSettings remote) {}

  public Recorder(Path directory) {
    log = new RecordLog(directory);
    path = directory.toString();
    this.directory = FileStatus.of(path).identity();
  }

  public Recording start(Call call, Settings settings) {
    return new Recording(call, settings, this);
  }

  /** Returns whether there was room for it. */
  boolean submit(Recording recording) {
    boolean queued = waiting.offer(recording);
    if (!writeScheduled.getAndSet(true)) {
      WORKER.schedule(WRITE_DELAY, this::write);
    }
    return queued;
  }

  /** Whether a snapshot of this size may wait too. Without it, a miss goes unexplained. */
  boolean admits(long bytes) {
    return snapshotBytes.getAndAdd(bytes) < MAX_SNAPSHOT_BYTES;
  }

  private synchronized void write() {
    writeScheduled.set(false);
    snapshotBytes.set(0);
    List<Recording> taken = new ArrayList<>();
    List<CompileRecord> records = new ArrayList<>();
    Provenances provenances = new Provenances();
    long limit = 0;
    try {
      for (int left = waiting.size(); left > 0; left--) {
        Recording recording = waiting.remove();
        taken.add(recording);
        if (Uninterruptibles.awaitUninterruptibly(
            recording.closed, CLOSE_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
          limit = recording.settings.get(Setting.MAX_SIZE);
          RawFiles.createFilesLike(recording.settings.get(Setting.DIR));
          records.add(complete(recording, provenances));
          recording.snapshot = null;
        }
      }
      // A directory that no call holds may be closed, and its name may mean another.
      if (!records.isEmpty() && directory.equals(FileStatus.of(path).identity())) {
        log.append(records, limit);
      }
    } catch (IOException e) {
      // A full disk shows in the counts, which need no new space.
    } finally {
      taken.forEach(Recording::releaseCache);
    }
  }

  private CompileRecord complete(Recording recording, Provenances provenances) {
    recording.name();
    builds.assign(recording.record, recording.call, recording.settings);
    String sourceRoot = recording.roots.pathOf(Root.SOURCE);
    recording.record.setProvenance(
        provenances.of(recording.record.getBuild(), recording.settings, sourceRoot));
    CallCache cache = recording.cache;
    boolean shares =
        cache != null && recording.settings.get(Setting.SHARE_REPORTS) && cache.mayUpload();
    List<String> secrets = RemoteSettings.of(recording.settings).secrets();
    if (cache != null && recording.snapshot != null) {
      Provenances.Owner owner =
          provenances.ownerOf(recording.record.getBuild(), recording.settings, sourceRoot);
      compare(
          recording,
          cache,
          owned(recording.snapshot, recording.record, owner, secrets),
          owner.family(),
          shares);
    }
    if (Records.isMiss(recording.record)
        && recording.record.getCausesCount() == 0
        && !recording.notStored.isEmpty()) {
      recording.record.addCauses(
          Causes.of("not_stored", "its result is not kept", recording.notStored));
    }
    CompileRecord record = bounded(recording.record, secrets);
    if (cache != null && shares) {
      cache.reports().ifPresent(server -> queueUpload(record, recording.settings, server));
    }
    return record;
  }

  private void compare(
      Recording recording,
      CallCache cache,
      UnitNotes.Snapshot snapshot,
      String family,
      boolean shares) {
    CompileRecord.Builder record = recording.record;
    // A check of a source, as by clang-tidy, is not explained by its compiles.
    SnapshotHistory history =
        new SnapshotHistory(
            cache,
            family + "\0" + record.getSource() + (record.getOutputPath().isEmpty() ? "\0" : ""));
    // It has inputs that some agent has compiled, and told the server of.
    if (!Records.isMiss(record) && !record.getAfterPreprocessing()) {
      history.rememberLater(snapshot.maker(), snapshot.size());
      return;
    }
    UnitSnapshot now = snapshot.maker().get();
    boolean mappable =
        now.getReach().getByPrefixMap() && !recording.settings.get(Setting.PREFIX_MAP);
    history.explain(
        new Missed(
            now,
            mappable,
            !Records.isMiss(record),
            changes.get(record.getBuild(), unused -> new HashSet<>())),
        record,
        waiting.size() < BEHIND ? cache.reports() : Optional.empty(),
        !shares
            ? Telling.NOTHING
            : recording.settings.get(Setting.SHARE_KEYS) ? Telling.OPENLY : Telling.TO_SCOPE);
    if (Records.isMiss(record) && recording.settings.get(Setting.RECACHE)) {
      record
          .clearCauses()
          .clearComparedMillis()
          .addCauses(Causes.of("recache", "recache is set", ""));
    }
    history.remember(now);
  }

  private static UnitNotes.Snapshot owned(
      UnitNotes.Snapshot snapshot,
      CompileRecord.Builder record,
      Provenances.Owner owner,
      List<String> secrets) {
    Provenance provenance =
        record.getProvenance().toBuilder()
            .setProject(owner.project())
            .clearPipeline()
            .clearCommit()
            .build();
    return new UnitNotes.Snapshot(
        () ->
            withoutSecret(snapshot.maker().get(), secrets).toBuilder()
                .setProvenance(provenance)
                .addAllFingerprints(owner.fingerprints())
                .build(),
        snapshot.size());
  }

  /** In case a build passes its whole environment on as options. */
  private static UnitSnapshot withoutSecret(UnitSnapshot snapshot, List<String> secrets) {
    return secrets.stream().allMatch(String::isEmpty)
        ? snapshot
        : snapshot.toBuilder()
            .clearOptions()
            .addAllOptions(
                snapshot.getOptionsList().stream()
                    .map(option -> Secrets.hide(option, secrets))
                    .toList())
            .build();
  }

  /** Causes can quote what a server sent. */
  private static CompileRecord bounded(CompileRecord.Builder record, List<String> secrets) {
    UnaryOperator<String> tidy =
        text -> Ascii.truncate(Printable.of(Secrets.hide(text, secrets)), MAX_TEXT, "...");
    List<Cause> causes = new ArrayList<>(record.getCausesList());
    if (causes.size() > MAX_CAUSES) {
      int more = causes.size() - MAX_CAUSES + 1;
      causes = new ArrayList<>(causes.subList(0, MAX_CAUSES - 1));
      causes.add(Causes.of("more", "and " + more + " more differences", ""));
    }
    record.clearCauses();
    causes.forEach(
        cause ->
            record.addCauses(
                cause.toBuilder()
                    .clearChain()
                    .addAllChain(Iterables.limit(cause.getChainList(), MAX_CHAIN))
                    .setSummary(tidy.apply(cause.getSummary()))
                    .setDetail(tidy.apply(cause.getDetail()))));
    List<Cause> harmless = record.getHarmlessList().stream().limit(MAX_CAUSES).toList();
    return record.clearHarmless().addAllHarmless(harmless).build();
  }

  private void queueUpload(CompileRecord record, Settings settings, Reports server) {
    Share share = new Share(record.getBuild(), RemoteSettings.of(settings));
    // The session that it began with may have been closed since.
    uploads.computeIfAbsent(share, unused -> new BuildUpload(record, server)).add(record, server);
    if (uploads.size() > MAX_UPLOADS) {
      BuildUpload oldest = requireNonNull(uploads.remove(shares().get(0)));
      Background.PROBES.schedule(Duration.ZERO, oldest::send);
    }
    if (!uploadScheduled.getAndSet(true)) {
      Background.PROBES.schedule(
          UPLOAD_DELAY,
          () -> {
            uploadScheduled.set(false);
            upload(any -> true);
          });
    }
  }

  private List<Share> shares() {
    return List.of(uploads.keySet().toArray(new Share[0]));
  }

  private void upload(Predicate<RemoteSettings> wanted) {
    shares().stream()
        .filter(share -> wanted.test(share.remote()))
        .flatMap(share -> Stream.ofNullable(uploads.get(share)))
        .forEach(BuildUpload::send);
  }

  /**
   * Waits until the calls that have ended are in the log, and have been offered to these servers.
   */
  public void flush(Predicate<RemoteSettings> wanted) {
    write();
    upload(wanted);
  }

  /** Of the calls that have ended, as far as the log goes back, the oldest first. */
  public List<CompileRecord> select(Predicate<CompileRecord> wanted) throws IOException {
    return read(records -> records.filter(wanted).toList());
  }

  public Optional<CompileRecord> latest(Predicate<CompileRecord> wanted) throws IOException {
    return read(records -> records.filter(wanted).reduce((earlier, later) -> later));
  }

  /** So many of the last calls at most. It waits only a moment for a server that explains them. */
  public List<CompileRecord> recent(long count) throws IOException {
    CountDownLatch written = new CountDownLatch(1);
    WORKER.schedule(
        Duration.ZERO,
        () -> {
          write();
          written.countDown();
        });
    var unused = Uninterruptibles.awaitUninterruptibly(written, MOMENT);
    List<CompileRecord> tail = log.tail();
    return tail.subList((int) Math.max(0, tail.size() - count), tail.size());
  }

  /** The builds that its records have, each of which is read in this form. */
  public BuildSource builds(UnaryOperator<CompileRecord> form) {
    write();
    return new LoggedBuilds(log, form);
  }

  private <T> T read(Function<Stream<CompileRecord>, T> reader) throws IOException {
    write();
    return log.read(reader);
  }
}
