package dev.once.agent.compile;

import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.ReplacedOutput;
import dev.once.agent.call.RunResult;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.Places;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * Makes a result under the pruned key this unit's. The compiler's front end must pass the whole
 * unit and print what the result has. Then the stored compile printed nothing after its front end,
 * and neither would this one. The depfile is the preprocessor's.
 */
record FrontEndCheck(
    Job job,
    Plan plan,
    Evidence evidence,
    OutputPlan outputs,
    Optional<byte[]> depfile,
    BooleanSupplier unchanged)
    implements Revision {
  /** Empty if the depfile cannot be stored. */
  static Optional<Revision> of(
      Job job, Plan plan, Evidence evidence, OutputPlan outputs, BooleanSupplier unchanged) {
    if (!plan.destinations().containsKey(Role.ROLE_DEPFILE)) {
      return Optional.of(
          new FrontEndCheck(job, plan, evidence, outputs, Optional.empty(), unchanged));
    }
    return evidence
        .run()
        .flatMap(PreprocessorRun::depfile)
        .filter(unused -> plan.written().depfileTarget().rewritten().isPresent())
        .flatMap(listed -> storable(outputs, Role.ROLE_DEPFILE, outputs.retarget(listed)))
        .map(text -> new FrontEndCheck(job, plan, evidence, outputs, Optional.of(text), unchanged));
  }

  private static Optional<byte[]> storable(OutputPlan outputs, Role role, byte[] text) {
    try {
      return Optional.of(outputs.storable(role, text))
          .filter(bytes -> bytes.length <= Chunks.MAX_SIZE);
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  @Override
  public Optional<Binding> confirm(Entry stored) {
    Unit unit = plan.unit();
    if (!job.shared.pruningProbes.passesTrial(plan, job)) {
      return Optional.empty();
    }
    RunResult run = unit.toolchain().runFrontEnd(unit, job.launcher);
    if (!run.succeeded()
        || !run.isComplete()
        || run.stdout().length > 0
        || !printedTheSame(stored, run.stderr())
        || !unchanged.getAsBoolean()) {
      return Optional.empty();
    }
    return Optional.of(
        Places.bindingOf(
            run.stderr(),
            unit,
            evidence.scan().map(Scan::closure),
            evidence.codeKeys().orElseThrow().location()));
  }

  private boolean printedTheSame(Entry stored, byte[] stderr) {
    List<ChunkId> printed =
        stored.getOutputsList().stream()
            .filter(
                output ->
                    output.getRole() != Role.ROLE_PRIMARY && output.getRole() != Role.ROLE_DEPFILE)
            .flatMap(output -> output.getChunksList().stream())
            .toList();
    return stderr.length == 0
        ? printed.isEmpty()
        : storable(outputs, Role.ROLE_STDERR, stderr)
            .filter(text -> printed.equals(List.of(Chunks.identify(text))))
            .isPresent();
  }

  /**
   * The code key, so that an edit to a comment needs no second check. A result with diagnostics
   * gets none.
   */
  @Override
  public Optional<Key> stricterKey(Binding binding) {
    return binding.terminal()
        ? Optional.empty()
        : evidence.codeKeys().orElseThrow().keyFor(binding);
  }

  @Override
  public Download revise(Download stored) {
    return depfile.isEmpty()
        ? stored
        : new ReplacedOutput(stored, Role.ROLE_DEPFILE, depfile.get());
  }
}
