package dev.once.agent.compile;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.agent.cache.Hints;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Surveys;
import dev.once.agent.family.Unit;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.Relocation;
import dev.once.agent.key.ScanSummary;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Preprocessor;
import dev.once.core.store.Key;
import dev.once.proto.v1.ScanHint;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Spares a new agent the scan that an earlier one made, here or in another checkout. A hint serves
 * only if every path that the scan looked at is as it was, including those where it found nothing.
 */
final class ScanHints {
  /** A smaller unit is scanned about as quickly as a hint is read. */
  private static final int MIN_INCLUSIONS = 200;

  private final Job job;
  private final Plan plan;
  private final FileDigests digests;
  private final Optional<Key> key;

  ScanHints(Job job, Plan plan, FileDigests digests) {
    this.job = job;
    this.plan = plan;
    this.digests = digests;
    key = keyOf(plan, job.launcher());
  }

  private static Optional<Key> keyOf(Plan plan, Runner runner) {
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
  Optional<KeySet> find() {
    Optional<ByteString> stored =
        key.filter(unused -> !job.lookup().isVerifying())
            .flatMap(job.tiers().hints()::find)
            .map(Hints.Hint::content);
    if (stored.isEmpty()) {
      return Optional.empty();
    }
    try {
      ScanHint hint = ScanHint.parseFrom(stored.get());
      Relocation paths = plan.keys().relocation();
      FileView view = new FileView(job.call().directory(), digests);
      if ((hint.getPlaceCount() > 0 && !hint.getPlaceList().equals(paths.place()))
          || !Surveys.holds(hint.getSurvey(), view, paths)) {
        return Optional.empty();
      }
      ScanSummary summary =
          new ScanSummary(
              hint.getFiles(),
              hint.getQuotable(),
              hint.getNamesList().stream().map(paths::restore).toList());
      plan.unit().files().adopt(view.observations(), view.isSettled());
      plan.location().mention(hint.getRoots());
      return Optional.of(plan.keys().content(summary, Optional.empty()));
    } catch (InvalidProtocolBufferException | IllegalArgumentException malformed) {
      return Optional.empty();
    }
  }

  void keep(Scan scan) {
    if (key.isEmpty() || !suits(scan)) {
      return;
    }
    Relocation paths = plan.keys().relocation();
    ScanHint hint =
        ScanHint.newBuilder()
            .setSurvey(Surveys.of(plan.unit().files(), paths))
            .setFiles(scan.summary().files())
            .setQuotable(scan.summary().quotable())
            .addAllNames(scan.summary().names().stream().map(paths::portable).toList())
            .addAllPlace(paths.carries(scan.closure()) ? List.of() : paths.place())
            .setRoots(
                plan.location().mentionedRoots().stream()
                    .map(root -> String.valueOf(root.tag()))
                    .collect(Collectors.joining()))
            .build();
    job.tiers().hints().keep(key.get(), hint.toByteArray());
  }

  /**
   * A PCH is known by more than its content, and a byte-order mark does not keep GCC's twins apart.
   */
  private static boolean suits(Scan scan) {
    Closure closure = scan.closure();
    if (closure.inclusions().size() < MIN_INCLUSIONS
        || scan.pch().isPresent()
        || !closure.precompiled().isEmpty()) {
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
