package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.autopch.SideCompile;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.FileView;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Supplier;

/** Holds a miss that would have used an automatic PCH against the plain compile. */
record PchAudit(Job job, Plan plan, AutoPchs pchs, AutoPchs.Offer offer) {
  /** The caller gets the result of {@code plainCompile}, whatever the PCH gives. */
  RunResult around(Supplier<RunResult> plainCompile) {
    Optional<SideCompile> precompiled = Optional.empty();
    try {
      precompiled = Optional.of(pchs.compileAside(plan.unit(), offer));
    } catch (IOException e) {
      recordError(e);
    }
    RunResult plain = plainCompile.get();
    if (plain.exitedByItself() && plan.unit().files().findChange().isEmpty()) {
      precompiled.filter(SideCompile::clean).ifPresent(result -> compare(result, plain));
    }
    return plain;
  }

  private void compare(SideCompile precompiled, RunResult plain) {
    FileView files = plan.unit().files();
    String object = requireNonNull(plan.destinations().get(Role.ROLE_PRIMARY)).path();
    try {
      boolean same = precompiled.canStandFor(SideCompile.of(plain, files.absolute(object)));
      job.journal().counters().increment(Counter.VERIFIED);
      if (!same) {
        String message =
            files.absolute(plan.unit().invocation().source())
                + ": the result with the automatic PCH "
                + offer.key()
                + " differs from the compiler's";
        job.journal().record(Counter.VERIFY_MISMATCHES, message);
        job.launcher()
            .warn(RawText.printable(message) + "; the compiler's was used, and the PCH is retired");
        pchs.retire(offer, plan.unit(), job.tiers());
      }
    } catch (IOException e) {
      recordError(e);
    }
  }

  private void recordError(IOException e) {
    job.journal()
        .record(Counter.LOCAL_ERRORS, RawText.fromUnicode("auditing a PCH: " + e.getMessage()));
  }
}
