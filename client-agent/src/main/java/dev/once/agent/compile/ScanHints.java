package dev.once.agent.compile;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Runner;
import dev.once.agent.call.SideRecord;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Surveys;
import dev.once.agent.family.Unit;
import dev.once.agent.insight.explain.Snapshots;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.Relocation;
import dev.once.agent.key.ScanSummary;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Preprocessor;
import dev.once.proto.v1.ScanHint;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Spares a call the scan that an earlier one made: on another agent, in another checkout, or before
 * its files were rewritten with the same bytes. A hint serves only if every path that the scan
 * looked at is as it was, including those where it found nothing.
 */
final class ScanHints {
  /** Even a new agent scans a smaller unit about as quickly as it fetches a hint. */
  private static final int MIN_INCLUSIONS = 50;

  private final Job job;
  private final Plan plan;
  private final Relocation paths;
  private final SharedAnswers answers;
  private final Optional<ByteString> name;

  /** Make it before the scan, since it also brings the compiler's answers. */
  ScanHints(Job job, Plan plan) {
    this.job = job;
    this.plan = plan;
    paths = new Relocation(plan.location().roots(), plan.unit().files());
    answers = new SharedAnswers(job.cache.sideRecords(), plan.unit().toolchain());
    name = nameOf(plan, job.launcher);
  }

  private static Optional<ByteString> nameOf(Plan plan, Runner runner) {
    Unit unit = plan.unit();
    if (!unit.invocation().language().needsPreprocessing()
        || unit.invocation().has(Effect.BEYOND_SCANNER)
        || unit.pchStop().isPresent()) {
      return Optional.empty();
    }
    try {
      Preprocessor compiler = unit.forScan(runner).compiler();
      compiler.requireScannable();
      return Optional.of(plan.keys().hint(compiler));
    } catch (ScanAbandoned e) {
      return Optional.empty();
    }
  }

  /**
   * The keys that a scan would give, if a hint holds. The unit's view then has its observations.
   */
  Optional<KeySet> find(boolean seenBefore) {
    return read(SideRecord.SCAN_HINT)
        .flatMap(this::follow)
        .or(
            () ->
                seenBefore
                    ? read(SideRecord.SMALL_SCAN_HINT).flatMap(this::follow)
                    : Optional.empty());
  }

  private Optional<ScanHint> read(SideRecord kind) {
    return name.flatMap(known -> job.cache.sideRecords().find(kind, known, ScanHint.parser()));
  }

  private Optional<KeySet> follow(ScanHint hint) {
    FileView view = job.newView();
    if ((hint.getRootPathsCount() > 0 && !hint.getRootPathsList().equals(paths.roots().paths()))
        || !job.shared.recent.surveyChecker(paths.roots()).holds(hint.getSurvey(), view, paths)) {
      return Optional.empty();
    }
    List<String> names;
    try {
      names = hint.getNamesList().stream().map(paths::restore).toList();
    } catch (IllegalArgumentException malformed) {
      return Optional.empty();
    }
    job.recording.hinted(hint.getSnapshot());
    plan.unit().files().adopt(view.observations(), view.isSettled());
    return Optional.of(
        plan.keys()
            .content(
                new ScanSummary(hint.getFiles(), hint.getRoots(), hint.getQuotable(), names),
                Optional.empty()));
  }

  /** Keeps what the scan has asked of the compiler, and a hint of it unless one has just held. */
  void keep(Scan scan, boolean hinted) {
    answers.keepIfGrown();
    if (hinted || name.isEmpty() || !suits(scan)) {
      return;
    }
    ScanSummary summary = scan.summary();
    ScanHint hint =
        ScanHint.newBuilder()
            .setSurvey(Surveys.of(plan.unit().files(), paths))
            .setFiles(summary.files().digest())
            .setRoots(summary.files().roots())
            .setSnapshot(Snapshots.partial(scan.keys()))
            .setQuotable(summary.quotable())
            .addAllNames(summary.names().stream().map(paths::portable).toList())
            .addAllRootPaths(paths.carries(scan.closure()) ? List.of() : paths.roots().paths())
            .build();
    boolean small = scan.closure().inclusions().size() < MIN_INCLUSIONS;
    job.cache
        .sideRecords()
        .keep(
            small ? SideRecord.SMALL_SCAN_HINT : SideRecord.SCAN_HINT,
            name.get(),
            hint.toByteString());
  }

  /**
   * A PCH is known by more than its content, and a byte-order mark does not keep GCC's twins apart.
   */
  private static boolean suits(Scan scan) {
    Closure closure = scan.closure();
    if (scan.pch().isPresent() || !closure.precompiled().isEmpty()) {
      return false;
    }
    Map<ByteString, ByteString> byText = new HashMap<>();
    return closure.inclusions().stream()
        .allMatch(
            one ->
                byText
                    .computeIfAbsent(one.content().textDigest(), unused -> one.file().digest())
                    .equals(one.file().digest()));
  }
}
