package dev.once.agent.insight.records;

import com.google.common.base.CharMatcher;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.SideRecords;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Destination;
import dev.once.agent.insight.explain.FileNames;
import dev.once.agent.insight.provenance.BuildNames;
import dev.once.agent.insight.provenance.BuildTypes;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.Roots;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.core.builds.Causes;
import dev.once.core.builds.Records;
import dev.once.core.disclosure.SharedRecords;
import dev.once.core.store.Entries;
import dev.once.core.store.Key;
import dev.once.core.wire.Secrets;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Role;
import dev.once.proto.v1.UnitSnapshot;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What happens in one call. The call's thread fills it in, which costs a hit only a few
 * assignments; closing it writes down the inputs of new keys, and all else is done once the
 * launcher has gone.
 */
public final class Recording implements AutoCloseable {
  private static final Pattern SOURCE_NAME =
      Pattern.compile(
          "[^-].*\\.(c|cc|cp|cxx|cpp|CPP|c\\+\\+|C|i|ii|s|S|sx|h|hh|hpp|hxx|m|mm|cu|cppm)");

  private static final CharMatcher PLAIN =
      CharMatcher.inRange('a', 'z')
          .or(CharMatcher.inRange('A', 'Z'))
          .or(CharMatcher.anyOf("0123456789_./=+,:@%-"));

  final Call call;
  final Settings settings;
  final CompileRecord.Builder record =
      CompileRecord.newBuilder().setStartMillis(System.currentTimeMillis()).setHidesValues(true);
  final CountDownLatch closed = new CountDownLatch(1);
  @Nullable CallCache cache;

  UnitNotes.@Nullable Snapshot snapshot;

  private final Recorder recorder;
  private final long start = System.nanoTime();
  private @Nullable OutputPlan outputs;
  Roots roots = Roots.NONE;
  private boolean traced;

  private Supplier<UnitSnapshot.Reach> reach = UnitSnapshot.Reach::getDefaultInstance;
  private ByteString hinted = ByteString.EMPTY;
  private @Nullable KeySet keys;
  private Binding binding = Binding.NONE;
  String notStored = "";
  private List<String> command = List.of();
  private Optional<String> pwd = Optional.empty();
  private boolean submitted;
  private boolean queued;

  Recording(Call call, Settings settings, Recorder recorder) {
    this.call = call;
    this.settings = settings;
    this.recorder = recorder;
  }

  /** The cache stays open until the record is written. */
  public void uses(CallCache cache) {
    cache.begin(() -> BuildNames.caller(settings));
    this.cache = cache;
  }

  public void planned(OutputPlan outputs, Roots roots, boolean traced) {
    this.outputs = outputs;
    this.roots = roots;
    this.traced = traced;
    if (cache != null) {
      cache.progress().locate(roots);
    }
  }

  /** The command that is run. There is a {@code $PWD} only for a relative one. */
  public void runs(Optional<String> pwd, List<String> arguments) {
    this.pwd = pwd;
    command = arguments;
  }

  public void notRewritten(String rawCause) {
    record.setCommandKept(RawText.printable(rawCause));
  }

  /** It is asked only after a miss. */
  public void reaches(Supplier<UnitSnapshot.Reach> reach) {
    this.reach = reach;
  }

  /** Takes what a hint has of the unit's snapshot. */
  public void hinted(ByteString partial) {
    hinted = partial;
  }

  /** The unit's own keys, as far as they are known. */
  public void keyed(KeySet keys) {
    this.keys = keys;
  }

  public void links() {
    record.setLink(true);
  }

  public void usesOwnPch(boolean uses) {
    record.setOwnPch(uses);
  }

  public void hit(Tiers.Hit hit, Binding binding, boolean afterPreprocessing, long savedMillis) {
    record
        .setOutcome(
            hit.remote()
                ? CompileRecord.Outcome.OUTCOME_REMOTE_HIT
                : CompileRecord.Outcome.OUTCOME_LOCAL_HIT)
        .setAfterPreprocessing(afterPreprocessing)
        .setCpuMillis(Integer.toUnsignedLong(hit.entry().getCpuMillis()))
        .setSavedMillis(savedMillis);
    result(hit.key(), hit.entry(), binding);
  }

  /** The compiler ran; for a hit, only to check it. */
  public void compiled(Optional<Tiers.Hit> audited, long cpuMillis) {
    record
        .setCpuMillis(cpuMillis)
        .setOutcome(
            audited
                .map(
                    hit ->
                        hit.remote()
                            ? CompileRecord.Outcome.OUTCOME_REMOTE_HIT
                            : CompileRecord.Outcome.OUTCOME_LOCAL_HIT)
                .orElse(CompileRecord.Outcome.OUTCOME_MISS));
  }

  public void result(Key key, Entry entry, Binding binding) {
    record.setKey(key.bytes()).setBytes(Entries.size(entry));
    this.binding = binding;
  }

  public void notStored(String rawCause) {
    notStored = RawText.printable(rawCause);
  }

  public void usedAutomaticPch(long savedMillis) {
    record.setAutomaticPch(true).setSavedMillis(savedMillis);
  }

  public void spentOnAutomaticPchs(long millis) {
    // Once it is submitted, the record is another thread's.
    if (!submitted) {
      record.setPchSpentMillis(millis);
    }
  }

  public void bypassed(Bypass bypass) {
    keys = null;
    record
        .clearCauses()
        .clearSavedMillis()
        .clearCpuMillis()
        .clearBytes()
        .clearKey()
        .setOutcome(CompileRecord.Outcome.OUTCOME_UNCACHEABLE)
        .addCauses(
            Causes.of(
                    bypass.reason().label(),
                    "the call " + bypass.reason().description(),
                    RawText.printable(bypass.detail()))
                .toBuilder()
                .setRemedy(bypass.remedy()));
  }

  /** Call it before the launcher can exit, so that the caller's next command finds the record. */
  public void submit() {
    if (!submitted && record.getOutcome() != CompileRecord.Outcome.OUTCOME_UNSPECIFIED) {
      submitted = true;
      record.setMillis(TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start));
      queued = recorder.submit(this);
    }
  }

  @Override
  public void close() {
    try {
      submit();
      if (submitted && keys != null && cache != null) {
        noteInputs(new UnitNotes(keys, binding), cache.sideRecords());
      }
    } finally {
      keys = null;
      reach = UnitSnapshot.Reach::getDefaultInstance;
      hinted = ByteString.EMPTY;
      if (snapshot != null && !(queued && recorder.admits(snapshot.size()))) {
        snapshot = null;
      }
      closed.countDown();
      if (!queued) {
        releaseCache();
      }
    }
  }

  void releaseCache() {
    if (cache != null) {
      cache.end();
    }
  }

  private void noteInputs(UnitNotes notes, SideRecords sideRecords) {
    record.setInputs(notes.name());
    if (notes.isEmpty()) {
      return;
    }
    UnitSnapshot.Builder ofCall =
        UnitSnapshot.newBuilder()
            .setTraced(traced)
            .setRelative(pwd.isPresent())
            .setLink(record.getLink())
            .setMillis(record.getStartMillis())
            .setEndMillis(record.getStartMillis() + record.getMillis())
            .setNotStored(notStored);
    try {
      if (Records.isMiss(record)) {
        ofCall.setReach(reach.get());
      }
    } catch (Bypass e) {
      // The explanation does without.
    }
    snapshot = notes.snapshot(ofCall, hinted).orElse(null);
    if (!settings.get(Setting.READ_ONLY)) {
      notes.keepListing(sideRecords, RemoteSettings.of(settings).secrets());
    }
  }

  /** Fills in the names, which for a command that was not understood are a guess. */
  void name() {
    List<String> words = call.arguments();
    String source = outputs != null ? outputs.source() : guessSource();
    String output =
        outputs != null
            ? Optional.ofNullable(outputs.destinations().get(Role.ROLE_PRIMARY))
                .map(Destination::path)
                .orElse("")
            : guessOutput(source);
    if (settings.get(Setting.PREFIX_MAP)
        && (pwd.isPresent() || (traced && !command.isEmpty() && !command.equals(words)))) {
      String line =
          Stream.concat(pwd.map("PWD="::concat).stream(), command.stream())
              .map(Recording::quoted)
              .collect(Collectors.joining(" "));
      record.setCommand(
          Secrets.hide(RawText.printable(line), RemoteSettings.of(settings).secrets()));
    }
    record.setSourcePath(absolute(source)).setOutputPath(absolute(output));
    // A word that names no file may be an option's value, and the subject goes to the server.
    boolean known =
        outputs != null || FileStatus.of(PathNames.resolve(call.directory(), source)).isFile();
    String subject = known ? source : source.isEmpty() ? output : "";
    record.setSource(
        subject.isEmpty()
            ? SharedRecords.NO_FILE
            : new FileNames(roots, call.directory()).of(roots.portable(subject)));
    if (outputs != null && !record.getLink()) {
      record.setBuildType(BuildTypes.of(words));
    }
  }

  private static String quoted(String word) {
    return !word.isEmpty() && PLAIN.matchesAllOf(word)
        ? word
        : "'" + word.replace("'", "'\\''") + "'";
  }

  /** A header is more often an option's value, as of -include. */
  private String guessSource() {
    return call.arguments().stream()
        .skip(1)
        .filter(SOURCE_NAME.asMatchPredicate())
        .min(Comparator.comparing(word -> PathNames.extension(word).startsWith(".h")))
        .orElse("");
  }

  private String guessOutput(String source) {
    List<String> words = call.arguments();
    int flag = words.lastIndexOf("-o");
    if (flag >= 0 && flag + 1 < words.size()) {
      return words.get(flag + 1);
    }
    return words.contains("-c") && !source.isEmpty()
        ? PathNames.withExtension(PathNames.baseName(source), ".o")
        : "";
  }

  private String absolute(String raw) {
    return raw.isEmpty()
        ? ""
        : RawText.printable(PathNames.tidy(PathNames.resolve(call.directory(), raw)));
  }
}
