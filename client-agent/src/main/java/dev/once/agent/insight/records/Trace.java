package dev.once.agent.insight.records;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Destination;
import dev.once.agent.key.Binding;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.key.Root;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.core.disclosure.SharedRecords;
import dev.once.core.store.Entries;
import dev.once.core.store.Key;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Role;
import dev.once.proto.v1.UnitSnapshot;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What happens in one call. The call's thread fills it in, which costs a hit only a few
 * assignments; everything else is done once the launcher has gone.
 */
public final class Trace implements AutoCloseable {
  private static final Pattern SOURCE_NAME =
      Pattern.compile(
          "[^-].*\\.(c|cc|cp|cxx|cpp|CPP|c\\+\\+|C|i|ii|s|S|sx|h|hh|hpp|hxx|m|mm|cu|cppm)");

  final Call call;
  final Settings settings;
  final CompileRecord.Builder record =
      CompileRecord.newBuilder().setStartMillis(System.currentTimeMillis()).setHidesValues(true);
  final CountDownLatch closed = new CountDownLatch(1);
  @Nullable Tiers tiers;

  /** Serialized, since many may wait. */
  @Nullable ByteString snapshot;

  private final Consumer<Trace> recorder;
  private final long start = System.nanoTime();
  private @Nullable OutputPlan outputs;
  private List<Root> roots = List.of();
  private @Nullable Supplier<UnitSnapshot.Builder> inputs;
  private List<UnitSnapshot.OtherInput> otherInputs = List.of();
  private Supplier<List<UnitSnapshot.OtherInput>> tracedInputs = List::of;
  private Binding binding = Binding.NONE;
  private String notStored = "";
  private boolean submitted;

  Trace(Call call, Settings settings, Consumer<Trace> recorder) {
    this.call = call;
    this.settings = settings;
    this.recorder = recorder;
  }

  public void uses(Tiers tiers) {
    this.tiers = tiers;
  }

  public void planned(OutputPlan outputs, List<Root> roots, boolean ownPch) {
    this.outputs = outputs;
    this.roots = roots;
    record.setOwnPch(ownPch);
  }

  public void keyed(Supplier<UnitSnapshot.Builder> inputs) {
    this.inputs = inputs;
  }

  public void alsoKeyed(OtherInputs others) {
    otherInputs = others.describe();
  }

  /** What the trace of a compile has added to its keys. */
  public void traced(Supplier<List<UnitSnapshot.OtherInput>> inputs) {
    tracedInputs = inputs;
  }

  public void hit(Tiers.Hit hit, Binding binding, boolean afterPreprocessing) {
    record
        .setOutcome(
            hit.remote()
                ? CompileRecord.Outcome.OUTCOME_REMOTE_HIT
                : CompileRecord.Outcome.OUTCOME_LOCAL_HIT)
        .setAfterPreprocessing(afterPreprocessing)
        .setSavedMillis(Integer.toUnsignedLong(hit.entry().getCompileMillis()));
    result(hit.key(), hit.entry(), binding);
  }

  /** The compiler ran; for a hit, only to check it. */
  public void compiled(Optional<Tiers.Hit> audited) {
    record.setOutcome(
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

  public void bypassed(Bypass bypass) {
    inputs = null;
    record
        .clearCauses()
        .clearSavedMillis()
        .clearBytes()
        .clearKey()
        .setOutcome(CompileRecord.Outcome.OUTCOME_UNCACHEABLE)
        .addCauses(
            Differences.cause(
                bypass.reason().label(),
                "the call " + bypass.reason().description(),
                RawText.printable(bypass.detail())));
  }

  /** Call it before the launcher can exit, so that the caller's next command finds the record. */
  public void submit() {
    if (!submitted && record.getOutcome() != CompileRecord.Outcome.OUTCOME_UNSPECIFIED) {
      submitted = true;
      record.setMillis(TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start));
      recorder.accept(this);
    }
  }

  @Override
  public void close() {
    try {
      submit();
      if (submitted && inputs != null) {
        UnitSnapshot.Dependence.Builder dependence =
            UnitSnapshot.Dependence.newBuilder()
                .setPaths(binding.place() != Binding.Place.ANYWHERE)
                .setEpoch(binding.epoch())
                .setTerminal(binding.terminal());
        snapshot =
            inputs
                .get()
                .setMillis(record.getStartMillis())
                .setDependence(dependence)
                .setNotStored(notStored)
                .addAllOtherInputs(otherInputs)
                .addAllOtherInputs(tracedInputs.get())
                .build()
                .toByteString();
      }
    } finally {
      inputs = null;
      tracedInputs = List::of;
      closed.countDown();
    }
  }

  /** Fills in the names, which for a command that was not understood are a guess. */
  void name() {
    List<String> words = call.arguments();
    String source =
        outputs != null
            ? outputs.source()
            : words.stream().skip(1).filter(SOURCE_NAME.asMatchPredicate()).findFirst().orElse("");
    String output =
        outputs != null
            ? Optional.ofNullable(outputs.destinations().get(Role.ROLE_PRIMARY))
                .map(Destination::path)
                .orElse("")
            : guessOutput(source);
    record.setSourcePath(absolute(source)).setOutputPath(absolute(output));
    // A word that names no file may be an option's value, and the subject goes to the server.
    boolean known =
        outputs != null || FileStatus.of(PathNames.resolve(call.directory(), source)).isFile();
    String subject =
        known ? record.getSourcePath() : source.isEmpty() ? record.getOutputPath() : "";
    record.setSource(
        subject.isEmpty()
            ? SharedRecords.NO_FILE
            : roots.isEmpty()
                ? Places.shown(subject, RawText.printable(call.directory()), "")
                : Places.shown(subject, root(Root.SOURCE), root(Root.BUILD)));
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

  private String root(char tag) {
    return roots.stream()
        .filter(root -> root.tag() == tag)
        .map(root -> RawText.printable(root.path()))
        .findFirst()
        .orElse("");
  }

  private String absolute(String raw) {
    return raw.isEmpty()
        ? ""
        : RawText.printable(PathNames.tidy(PathNames.resolve(call.directory(), raw)));
  }
}
