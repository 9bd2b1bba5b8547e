package dev.once.agent.family.gnu;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Call;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Observation;
import dev.once.agent.family.Toolchain;
import dev.once.agent.family.ToolchainFiles;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.proto.v1.ToolchainProfile;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Gives each compile its toolchain, probing only when nothing remembered still holds. */
public final class Toolchains {
  /**
   * What a driver reads of the machine itself is not observed, so even a profile that holds is
   * renewed.
   */
  private static final Duration MAX_AGE = Duration.ofDays(1);

  /** Callers wait for each other's probe, but not for long: that caller may be suspended. */
  private static final long TIMEOUT_SECONDS = 5;

  private final List<GnuFamily> families;
  private final ToolchainFiles toolchainFiles;
  private final FileDigests digests;
  private final SearchListings listings;
  private final OptionTrials trials;
  private final UnlistedVariables variables;
  private final Cache<ByteString, GnuToolchain> loaded =
      CacheMemory.TOOLCHAINS.newCache((id, toolchain) -> 100_000);
  private final Semaphore probing = new Semaphore(1);

  public Toolchains(List<GnuFamily> families, ToolchainFiles toolchainFiles, FileDigests digests) {
    this.families = families;
    this.toolchainFiles = toolchainFiles;
    this.digests = digests;
    listings = new SearchListings(toolchainFiles);
    trials = new OptionTrials(toolchainFiles);
    variables = new UnlistedVariables(toolchainFiles);
  }

  /**
   * The call, with its unknown options kept from probes unless they are mere switches. It must come
   * before {@link #resolve}, which runs probes in the caller's directory.
   */
  public Invocation tryUnknownOptions(
      Call call, Invocation invocation, FileView files, Runner runner) {
    if (!invocation.has(Effect.UNDESCRIBED)
        || (!OptionTrials.mayNameFiles(invocation)
            && trials.areSwitches(
                call,
                invocation,
                find(call, invocation.without(Effect.UNDESCRIBED), files, runner),
                files,
                runner))) {
      return invocation;
    }
    return invocation.withEachOption(
        option ->
            option.has(Effect.UNDESCRIBED) ? option.withEffects(OptionReader.UNPROBED) : option);
  }

  /** Adds what the answer relies on to {@code files}. */
  public Toolchain resolve(Call call, Invocation invocation, FileView files, Runner runner) {
    return find(call, invocation, files, runner);
  }

  private GnuToolchain find(Call call, Invocation invocation, FileView files, Runner runner) {
    ProbeCommand probe = ProbeCommand.of(invocation);
    DriverProbe direct = new DriverProbe(families, call, files, runner, toolchainFiles);
    ByteString id = identify(call, invocation, probe);
    Optional<GnuToolchain> known;
    // Which variables count is known only from a profile, so one with other values leads to the
    // next.
    while (true) {
      known = recall(id, probe, call, files, runner);
      if (known.isEmpty() && !direct.isScript()) {
        known = Optional.of(probeInTurn(id, probe, call, files, runner));
      }
      ByteString values =
          known
              .map(one -> UnlistedVariables.digest(one.unlistedVariables(call.environment())))
              .orElse(ByteString.EMPTY);
      if (known.isEmpty() || values.equals(known.get().profile.getVariablesSha256())) {
        break;
      }
      id = new Hasher("with variables").add(id).add(values).finish();
    }
    if (known.isPresent() && !known.get().isWrapped()) {
      return known.get();
    }
    // A wrapper can act on any argument, so it is asked about this very command.
    List<String> command = new ArrayList<>(List.of(invocation.compiler(), "-###"));
    command.addAll(invocation.words());
    return unremembered(
        id,
        direct.run(command, invocation.syntax().changes("LC_ALL=C")).setWrapped(true).build(),
        probe);
  }

  private GnuToolchain probeInTurn(
      ByteString id, ProbeCommand probe, Call call, FileView unitFiles, Runner runner) {
    boolean inTurn = awaitTurn();
    try {
      Optional<GnuToolchain> known = recall(id, probe, call, unitFiles, runner);
      if (known.isPresent()) {
        return known.get();
      }
      FileView files = new FileView(call.directory(), digests);
      ToolchainProfile profile = examine(probe, call, files, runner);
      unitFiles.adopt(files.observations(), files.isSettled() && profile.getLookupsObserved());
      if (!files.isSettled()) {
        return unremembered(id, profile, probe);
      }
      toolchainFiles.write(id, profile);
      return load(id, profile, probe);
    } finally {
      probing.release(inTurn ? 1 : 0);
    }
  }

  private ToolchainProfile examine(ProbeCommand probe, Call call, FileView files, Runner runner) {
    ToolchainProfile.Builder profile =
        new DriverProbe(families, call, files, runner, toolchainFiles)
            .run(probe.showingCommands(), ProbeCommand.ENVIRONMENT);
    // A wrapper is not traced, since a server that it started would be left unable to open files.
    if (!profile.getWrapped()) {
      Optional<DriverTrace> trace =
          DriverTrace.trace(call, probe, profile.getExpansionList(), runner);
      profile.setLookupsObserved(trace.isPresent() && trace.get().observe(files));
      profile.setDirectory(
          trace.filter(DriverTrace::hasRelativePath).isPresent() ? call.directory() : "");
      if (!new DriverCommands(profile.getExpansionList(), profile.getHidesOptions())
          .hasSideEffects(probe.arguments())) {
        PreprocessorProbe.run(probe, call, runner, profile);
      }
    }
    files.observations().forEach(observation -> profile.addObservations(observation.toProto()));
    Answers sought =
        new Answers(
            profile.build(), grown -> profile.clearAnswers().addAllAnswers(grown.getAnswersList()));
    profile.setVariablesSha256(
        UnlistedVariables.digest(
            call.environment()
                .assignments(variables.among(call.environment().names(), profile, sought))));
    return profile.setProbedAtMillis(System.currentTimeMillis()).build();
  }

  private boolean awaitTurn() {
    try {
      return probing.tryAcquire(TIMEOUT_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  /** Adds what it relies on to {@code files}. */
  private Optional<GnuToolchain> recall(
      ByteString id, ProbeCommand probe, Call call, FileView files, Runner runner) {
    Optional<GnuToolchain> known =
        Optional.ofNullable(loaded.getIfPresent(id))
            .or(() -> toolchainFiles.profile(id).map(profile -> load(id, profile, probe)))
            .filter(toolchain -> Observation.allHold(toolchain.observations))
            .filter(toolchain -> stillApplies(toolchain.profile, probe, call, files, runner));
    known.ifPresent(
        toolchain -> files.adopt(toolchain.observations, toolchain.profile.getLookupsObserved()));
    return known;
  }

  private boolean stillApplies(
      ToolchainProfile profile, ProbeCommand probe, Call call, FileView files, Runner runner) {
    if (System.currentTimeMillis() - profile.getProbedAtMillis() >= MAX_AGE.toMillis()
        || !(profile.getDirectory().isEmpty() || profile.getDirectory().equals(call.directory()))) {
      return false;
    }
    if (profile.getLookupsObserved() || profile.getWrapped()) {
      return true;
    }
    // Only the driver can say whether it still finds the same, until a call comes that can trace
    // it.
    return DriverTrace.trace(call, probe, profile.getExpansionList(), runner).isEmpty()
        && new DriverProbe(families, call, files, runner, toolchainFiles)
            .ask(probe.showingCommands(), ProbeCommand.ENVIRONMENT)
            .expansion()
            .equals(profile.getExpansionList());
  }

  private GnuToolchain load(ByteString id, ToolchainProfile profile, ProbeCommand probe) {
    GnuToolchain toolchain =
        new GnuToolchain(
            familyOf(profile),
            id,
            profile,
            probe,
            listings,
            variables,
            grown -> toolchainFiles.write(id, grown));
    loaded.put(id, toolchain);
    return toolchain;
  }

  private GnuToolchain unremembered(ByteString id, ToolchainProfile profile, ProbeCommand probe) {
    return new GnuToolchain(
        familyOf(profile), id, profile, probe, listings, variables, unused -> {});
  }

  private GnuFamily familyOf(ToolchainProfile profile) {
    return families.stream()
        .filter(family -> family.id() == profile.getFamily())
        .findFirst()
        .orElseThrow(
            () -> new Bypass(Reason.UNKNOWN_COMPILER, "one that a later release has probed"));
  }

  private static ByteString identify(Call call, Invocation invocation, ProbeCommand probe) {
    Hasher id =
        new Hasher("toolchain 4")
            .add(call.program())
            .add(probe.arguments())
            .add(probe.language().name())
            .add(call.environment().assignments(GnuVariables.TOOLCHAIN));
    List<String> paths = new ArrayList<>(invocation.values(Effect.TOOLCHAIN_PATH));
    paths.add(call.program());
    for (String variable : GnuVariables.TOOLCHAIN) {
      if (variable.endsWith("PATH") || variable.equals("GCC_EXEC_PREFIX")) {
        call.environment()
            .get(variable)
            .ifPresent(list -> paths.addAll(List.of(list.split(":", -1))));
      }
    }
    if (!paths.stream().allMatch(PathNames::isAbsolute)) {
      id.add(call.directory());
    }
    // A cache directory can outlive, or be shared beyond, the processor that "native" meant.
    if (probe.arguments().stream().anyMatch(word -> word.contains("=native"))) {
      id.add(RawFiles.bootId());
    }
    return id.finish();
  }
}
