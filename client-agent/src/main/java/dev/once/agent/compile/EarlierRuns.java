package dev.once.agent.compile;

import com.google.common.collect.FluentIterable;
import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.SideRecord;
import dev.once.agent.call.SideRecords;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Trace;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.TracedRun;
import dev.once.core.store.Chunks;
import dev.once.proto.v1.InputList;
import dev.once.proto.v1.InputLists;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/**
 * The lists of what earlier runs of one traced call have looked at, here or on other machines, and
 * the run that adds to them.
 */
final class EarlierRuns {
  /** Answers a list's questions. Throws {@link Bypass} if it cannot. */
  interface Keying {
    KeySet keysFor(InputList list, FileView files);
  }

  /** Branches that include different headers each have their own. */
  private static final int KEPT = 4;

  private static final int MAX_SIZE = 64 << 20;

  /** A file's change time can lag the clock by one tick of the kernel's, which is at most 10 ms. */
  private static final long TICK_MILLIS = 12;

  private final Job job;
  private final ByteString name;
  private final Keying keying;
  private final Set<InputList> tried = new LinkedHashSet<>();
  private final long startMillis;

  /** No input of a run may have changed since the start. */
  EarlierRuns(Job job, ByteString name, long startMillis, Keying keying) {
    this.startMillis = startMillis;
    this.job = job;
    this.name = name;
    this.keying = keying;
  }

  /**
   * One for each list that is here, and then for each of the remote's. After a hit, its keys are to
   * be remembered with the view that they came from.
   */
  Iterable<Candidate> candidates(
      OutputPlan outputs, boolean preprocessed, BiConsumer<KeySet, FileView> remember) {
    SideRecords records = job.cache.sideRecords();
    return Candidate.inTurn(
        List.of(
            () ->
                lists(records.find(SideRecord.INPUT_LISTS, name))
                    .transformAndConcat(list -> candidate(list, outputs, preprocessed, remember)),
            () ->
                lists(records.findOnRemote(SideRecord.INPUT_LISTS, name))
                    .transformAndConcat(
                        list ->
                            candidate(
                                list,
                                outputs,
                                preprocessed,
                                remember.andThen((keys, files) -> keep(list))))));
  }

  /** Those that have not been tried. */
  private FluentIterable<InputList> lists(Optional<ByteString> stored) {
    try (InputStream in = new InflaterInputStream(stored.orElse(ByteString.EMPTY).newInput())) {
      return FluentIterable.from(InputLists.parseFrom(in.readNBytes(MAX_SIZE)).getListsList())
          .limit(KEPT)
          .filter(tried::add);
    } catch (IOException noneOrMalformed) {
      return FluentIterable.of();
    }
  }

  private List<Candidate> candidate(
      InputList list,
      OutputPlan outputs,
      boolean preprocessed,
      BiConsumer<KeySet, FileView> remember) {
    FileView files = job.newView();
    try {
      KeySet keys = keying.keysFor(list, files);
      return List.of(
          new Candidate(keys, outputs, preprocessed, () -> remember.accept(keys, files)));
    } catch (Bypass unanswerable) {
      return List.of();
    }
  }

  /** Runs the call under the tracer, late enough that any change during the run is sure to show. */
  RunResult run(Call call, String temporaries, boolean merged) {
    Uninterruptibles.sleepUninterruptibly(
        Math.min(TICK_MILLIS, startMillis + TICK_MILLIS - System.currentTimeMillis()),
        TimeUnit.MILLISECONDS);
    return job.launcher.trace(call, temporaries, merged);
  }

  static Trace traceOf(RunResult run) throws IOException {
    return Trace.parse(run.listing())
        .orElseThrow(
            () ->
                new IOException(
                    "it could not be traced, as under a debugger or in some sandboxes, or it left a process running"));
  }

  /** Throws unless every input is as that run saw it. */
  void requireUnchanged(TracedRun run, FileView files) throws IOException {
    run.requireUnchanged(files, startMillis);
  }

  /**
   * The keys for the result of that run, whose list is then kept. Throws to say why it must not be
   * stored.
   */
  KeySet add(InputList list, FileView files) throws IOException {
    KeySet keys = keying.keysFor(list, files);
    Optional<String> changed = files.findChange();
    if (changed.isPresent()) {
      throw new IOException(changed.get() + " changed during the run");
    }
    if (!keep(list)) {
      throw new IOException("it looked at too many paths");
    }
    return keys;
  }

  /** Older lists make way if all of them would be too large. False if this one alone is. */
  private boolean keep(InputList latest) {
    List<InputList> lists =
        Stream.concat(Stream.of(latest), tried.stream()).distinct().limit(KEPT).toList();
    for (int count = lists.size(); count > 0; count--) {
      ByteString.Output stored = ByteString.newOutput();
      try (OutputStream out = new DeflaterOutputStream(stored)) {
        InputLists.newBuilder().addAllLists(lists.subList(0, count)).build().writeTo(out);
      } catch (IOException e) {
        throw new AssertionError("it writes to memory", e);
      }
      if (stored.size() <= Chunks.MAX_SIZE) {
        job.cache.sideRecords().keep(SideRecord.INPUT_LISTS, name, stored.toByteString());
        return true;
      }
    }
    return false;
  }
}
