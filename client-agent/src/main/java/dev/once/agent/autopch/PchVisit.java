package dev.once.agent.autopch;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.WorkingMemory;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Unit;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.core.store.Key;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** One miss's dealings with automatic PCHs, from what it is offered to what it teaches. */
public final class PchVisit {
  private final AutoPchs pchs;
  private final PchRequest miss;
  private final List<Preamble> choices;
  private final Optional<Preamble> offered;
  private final Optional<PchOrder> order;
  private boolean redone;

  PchVisit(
      AutoPchs pchs,
      PchRequest miss,
      List<Preamble> choices,
      Optional<Preamble> offered,
      Optional<PchOrder> order) {
    this.pchs = pchs;
    this.miss = miss;
    this.choices = choices;
    this.offered = offered;
    this.order = order;
  }

  /** The PCH that the compile can use now. The methods that speak of one need it. */
  public Optional<Key> offer() {
    return offered.map(Preamble::key);
  }

  private String path() {
    return pchs.folder.rawPath(offer().orElseThrow());
  }

  /** The unit's depfile, without a target, if the scan can tell it. */
  public Optional<Depfile> scannedDepfile() {
    return pchs.depfiles.find(miss);
  }

  /** Learns from a depfile that the compiler has written for the unit without a PCH. */
  public void noteDepfile(Depfile written) {
    if (!pchs.depfiles.compare(miss, written)) {
      pchs.journal.note(
          "auto_pch", "the scan does not give the depfile of " + miss.unit().invocation().source());
    }
  }

  /**
   * Compiles with the PCH, out of the caller's sight, and writes no depfile of the caller's.
   *
   * @param confirming whether the compile must show that it has read what the scan has found
   * @return what a plain compile would have come to, or nothing if one must be run
   */
  public Optional<RunResult> compile(Runner runner, boolean confirming) {
    Unit unit = miss.unit();
    List<String> command = unit.invocation().commandWithout(Effect.DEPFILE_OPTIONS);
    command.addAll(1, unit.family().autoPchForm().optionsToLoad(path()));
    try (Scratch scratch = pchs.folder.scratch()) {
      if (confirming) {
        command.addAll(unit.toolchain().optionsToListFiles(unit.invocation()));
        command.add(scratch.rawPath("list"));
      }
      command.add(unit.invocation().source());
      WorkingMemory.pause();
      RunResult run = runner.askIn("", unit.call().program(), command, List.of(), "");
      Optional<String> shown = PchWarnings.asPlain(miss, offered.orElseThrow(), run);
      if (shown.isPresent() && (!confirming || agreesWithScan(scratch.path("list")))) {
        return Optional.of(run.withStderr(RawText.bytes(shown.get())));
      }
      charge(run.cpuMillis());
    } catch (IOException e) {
      pchs.journal.recordLocalError(e);
    }
    redone = true;
    return Optional.empty();
  }

  /** The files in the PCH were confirmed when it was made. */
  private boolean agreesWithScan(Path list) throws IOException {
    Closure closure = miss.closure();
    Set<String> listed =
        Depfile.parse(RawText.of(Files.readAllBytes(list)))
            .map(depfile -> new HashSet<>(depfile.paths()))
            .orElseGet(HashSet::new);
    listed.remove(path());
    BitSet held = offered.orElseThrow().indexesIn(closure);
    Set<String> heldNames = new HashSet<>();
    held.stream().forEach(index -> heldNames.add(closure.inclusions().get(index).name()));
    return closure.dependencies(miss.rules()).containsAll(listed)
        && closure.inclusions().stream()
            .filter(file -> file.outcome() == Inclusion.Outcome.ENTERED)
            .map(Inclusion::name)
            .allMatch(
                name ->
                    heldNames.contains(name)
                        || listed.contains(name.replaceFirst("^(\\./+)+", "")));
  }

  /** Counts time that the miss would not have taken without automatic PCHs. */
  public void charge(long millis) {
    pchs.costs.add(millis);
  }

  /** All such time that no record has yet, that of the background included. */
  public long takeCharges() {
    return pchs.costs.takeUnreported();
  }

  /** For a compile whose result stands. Returns the milliseconds that the PCH has saved it. */
  public long noteUse(RunResult run) {
    Preamble used = offered.orElseThrow();
    pchs.units.noteWarnings(miss.unit(), PchWarnings.findFiles(miss, run));
    pchs.noteOutcome(used, true);
    pchs.demand.noteMiss(choices, used.codeSize(), run.cpuMillis());
    long saved =
        new PchNotes(miss.cache())
            .findSaving(used.key())
            .orElseGet(() -> pchs.demand.estimateSaving(used.codeSize()));
    pchs.journal.counters().increment(Counter.AUTO_PCH_USES);
    pchs.journal.counters().add(Counter.AUTO_PCH_MILLIS_SAVED, saved);
    return saved;
  }

  /**
   * Learns from a plain compile, so that no unit keeps paying for two.
   *
   * @param object its path, if the result has passed the checks for storing it
   */
  public void notePlain(RunResult run, Optional<String> object) {
    Unit unit = miss.unit();
    pchs.units.noteWarnings(unit, PchWarnings.findFiles(miss, run));
    if (redone && run.succeeded()) {
      Preamble tried = offered.orElseThrow();
      if (pchs.units.allows(miss, tried)) {
        pchs.units.noteUnfit(unit, tried.key());
      }
      pchs.noteOutcome(tried, false);
      new PchNotes(miss.cache()).keepUnfit(tried.key(), unit);
    }
    List<Preamble> wanted = choices.stream().filter(one -> pchs.units.allows(miss, one)).toList();
    if (!wanted.isEmpty()) {
      pchs.demand.noteMiss(wanted, 0, run.cpuMillis());
    }
    try {
      if (order.isPresent() && object.isPresent() && !miss.inexact()) {
        order.get().plain().complete(Optional.of(SideCompile.of(run, object.get())));
      }
    } catch (IOException e) {
      // The maker compiles the unit itself.
    } finally {
      order.ifPresent(placed -> placed.plain().complete(Optional.empty()));
    }
  }

  /** A compile with the PCH that leaves the caller's outputs alone. */
  public final class Audit {
    private final SideCompile precompiled;

    private Audit(SideCompile precompiled) {
      this.precompiled = precompiled;
    }

    /** False if the caller would have been given a plain compile anyway. */
    public boolean wouldHaveServed() {
      return precompiled.shown().isPresent();
    }

    /** Retires the PCH unless it has given what this plain compile has. */
    public boolean confirm(RunResult plain, String object) throws IOException {
      if (precompiled.canStandFor(SideCompile.of(plain, object))) {
        return true;
      }
      pchs.supply.retire(offer().orElseThrow(), miss.unit(), miss.cache());
      return false;
    }
  }

  public Audit audit() throws IOException {
    try (Scratch scratch = pchs.folder.scratch();
        BackgroundRunner aside = new BackgroundRunner(this::charge)) {
      return new Audit(
          SideCompile.precompiled(miss, offered.orElseThrow(), path(), List.of(), scratch, aside));
    }
  }
}
