package dev.once.agent.insight.records;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Ascii;
import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.cache.remote.Reports;
import dev.once.agent.call.Call;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.core.store.Threads;
import dev.once.core.text.Printable;
import dev.once.core.wire.Secrets;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.UnitSnapshot;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Turns one cache directory's recordings into records, on a thread of its own. */
@SuppressWarnings("FutureReturnValueIgnored") // A record that fails is only a record.
public final class Recorder {
  private static final long WRITE_DELAY_MILLIS = 200;
  private static final long UPLOAD_DELAY_SECONDS = 10;
  private static final long CLOSE_TIMEOUT_SECONDS = 5;

  /**
   * With more recordings than this waiting, the server is left out, so that they are soon through.
   */
  private static final int BEHIND = 200;

  private static final int MAX_WAITING = 5000;
  private static final int MAX_UPLOADS = 16;
  private static final int MAX_CAUSES = 12;
  private static final int MAX_TEXT = 400;

  private final RecordLog log;
  private final BuildNames builds = new BuildNames();
  private final Queue<Recording> waiting = new LinkedBlockingQueue<>(MAX_WAITING);
  private final Map<List<Object>, BuildUpload> uploads = new LinkedHashMap<>();
  private final ScheduledExecutorService worker =
      Executors.newSingleThreadScheduledExecutor(Threads.named("recorder"));
  private final AtomicBoolean writeScheduled = new AtomicBoolean();
  private boolean uploadScheduled;

  public Recorder(Path directory) {
    log = new RecordLog(directory);
  }

  public Recording start(Call call, Settings settings) {
    return new Recording(call, settings, this::submit);
  }

  private void submit(Recording recording) {
    if (waiting.offer(recording) && !writeScheduled.getAndSet(true)) {
      worker.schedule(this::write, WRITE_DELAY_MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  private void write() {
    writeScheduled.set(false);
    List<CompileRecord> records = new ArrayList<>();
    long limit = 0;
    for (int left = waiting.size(); left > 0; left--) {
      Recording recording = waiting.remove();
      if (Uninterruptibles.awaitUninterruptibly(
          recording.closed, CLOSE_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        records.add(complete(recording));
        limit = recording.settings.get(Setting.MAX_SIZE);
      }
    }
    try {
      if (!records.isEmpty()) {
        log.append(records, limit);
      }
    } catch (IOException e) {
      // A full disk shows in the counts, which need no new space.
    }
  }

  private CompileRecord complete(Recording recording) {
    recording.name();
    builds.assign(recording);
    CallCache cache = recording.cache;
    boolean shares =
        cache != null && recording.settings.get(Setting.SHARE_REPORTS) && cache.mayUpload();
    List<String> secrets = RemoteSettings.of(recording.settings).secrets();
    if (cache != null && recording.snapshot != null) {
      compare(recording, cache, withoutSecret(recording.snapshot, secrets), shares);
    }
    CompileRecord record = bounded(recording.record, secrets);
    if (cache != null && shares) {
      cache.reports().ifPresent(server -> queueUpload(record, recording.settings, server));
    }
    return record;
  }

  private void compare(
      Recording recording, CallCache cache, UnitSnapshot snapshot, boolean shares) {
    // A check of a source, as by clang-tidy, is not explained by its compiles.
    String name =
        recording.record.getSource() + (recording.record.getOutputPath().isEmpty() ? "\0" : "");
    SnapshotHistory history = new SnapshotHistory(cache, name, snapshot);
    if (recording.record.getOutcome() == CompileRecord.Outcome.OUTCOME_MISS) {
      history.explain(
          recording.record, waiting.size() < BEHIND ? cache.reports() : Optional.empty(), shares);
      if (recording.settings.get(Setting.RECACHE)) {
        recording
            .record
            .clearCauses()
            .clearComparedMillis()
            .addCauses(Differences.cause("recache", "recache is set", ""));
      }
    }
    history.remember();
  }

  /** In case a build passes its whole environment on as options. */
  private static UnitSnapshot withoutSecret(ByteString serialized, List<String> secrets) {
    UnitSnapshot snapshot;
    try {
      snapshot = UnitSnapshot.parseFrom(serialized);
    } catch (InvalidProtocolBufferException e) {
      throw new AssertionError("the recording has just serialized it", e);
    }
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
      causes.add(Differences.cause("more", "and " + more + " more differences", ""));
    }
    record.clearCauses();
    causes.forEach(
        cause ->
            record.addCauses(
                cause.toBuilder()
                    .setSummary(tidy.apply(cause.getSummary()))
                    .setDetail(tidy.apply(cause.getDetail()))));
    return record.build();
  }

  private void queueUpload(CompileRecord record, Settings settings, Reports server) {
    uploads
        .computeIfAbsent(
            List.of(record.getBuild(), RemoteSettings.of(settings)),
            unused -> new BuildUpload(record, server))
        .add(record);
    if (uploads.size() > MAX_UPLOADS) {
      requireNonNull(uploads.remove(uploads.keySet().iterator().next())).send();
    }
    if (!uploadScheduled) {
      uploadScheduled = true;
      worker.schedule(this::upload, UPLOAD_DELAY_SECONDS, TimeUnit.SECONDS);
    }
  }

  private void upload() {
    uploadScheduled = false;
    uploads.values().forEach(BuildUpload::send);
  }

  /** Waits until the calls that have ended are in the log, and have been offered to the server. */
  public void flush() {
    CompletableFuture.runAsync(this::write, worker).thenRunAsync(this::upload, worker).join();
  }

  /** Of the calls that have ended, as far as the log goes back, the oldest first. */
  public List<CompileRecord> select(Predicate<CompileRecord> wanted) throws IOException {
    return read(records -> records.filter(wanted).toList());
  }

  public Optional<CompileRecord> latest(Predicate<CompileRecord> wanted) throws IOException {
    return read(records -> records.filter(wanted).reduce((earlier, later) -> later));
  }

  private <T> T read(Function<Stream<CompileRecord>, T> reader) throws IOException {
    CompletableFuture.runAsync(this::write, worker).join();
    return log.read(reader);
  }
}
