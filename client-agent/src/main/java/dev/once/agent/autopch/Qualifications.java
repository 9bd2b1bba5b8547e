package dev.once.agent.autopch;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Call;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Option;
import dev.once.agent.family.AutoPchForm;
import dev.once.agent.family.ToolchainFiles;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Tries each compiler once, to see whether a PCH leaves its results as they are. The sample has the
 * things that PCHs are known to change. {@code docs/pch.md} lists them.
 */
public final class Qualifications {
  /** How a compiler has done. */
  public enum Standing {
    UNTRIED,
    PASSED,
    FAILED
  }

  private static final List<String> FILES = List.of("first.h", "later.h", "nested.h", "unit.cc");
  private static final List<List<String>> OPTIONS = List.of(List.of("-O0", "-g"), List.of("-O2"));
  private static final String PCH = "once" + PchFolder.SUFFIX;

  private final ToolchainFiles toolchainFiles;
  private final Map<ByteString, Standing> known = new ConcurrentHashMap<>();

  Qualifications(ToolchainFiles toolchainFiles) {
    this.toolchainFiles = toolchainFiles;
  }

  private static ByteString idOf(ByteString programs) {
    return new Hasher("pch qualification 1").add(programs).finish();
  }

  Standing of(Unit unit) {
    return known.computeIfAbsent(
        unit.toolchain().programsDigest(),
        programs ->
            toolchainFiles
                .verdict(idOf(programs))
                .map(failure -> failure.isEmpty() ? Standing.PASSED : Standing.FAILED)
                .orElse(Standing.UNTRIED));
  }

  /** Returns why the compiler has failed, if it is tried now and does. */
  Optional<String> tryOnce(Unit unit, BackgroundRunner runner) throws IOException {
    if (of(unit) != Standing.UNTRIED) {
      return Optional.empty();
    }
    Optional<String> failure = Optional.empty();
    try (Scratch scratch = toolchainFiles.scratch()) {
      Files.createDirectories(scratch.path("include"));
      for (String name : FILES) {
        try (InputStream in = requireNonNull(Qualifications.class.getResourceAsStream(name))) {
          Files.copy(in, scratch.path(name.endsWith(".h") ? "include/" + name : name));
        }
      }
      Files.writeString(scratch.path("preamble.h"), "#include <first.h>\n");
      for (int i = 0; i < OPTIONS.size() && failure.isEmpty(); i++) {
        failure = compare(unit, OPTIONS.get(i), scratch, runner);
      }
    }
    ByteString programs = unit.toolchain().programsDigest();
    toolchainFiles.writeVerdict(idOf(programs), failure.orElse(""));
    known.put(programs, failure.isEmpty() ? Standing.PASSED : Standing.FAILED);
    return failure;
  }

  private static Optional<String> compare(
      Unit unit, List<String> options, Scratch scratch, BackgroundRunner runner)
      throws IOException {
    AutoPchForm form = unit.family().autoPchForm();
    List<String> command = new ArrayList<>(List.of(unit.files().absolute(unit.call().program())));
    // These choose the programs, and the sample needs no other option of the unit's.
    for (Option option : unit.invocation().all(Effect.TOOLCHAIN_PATH)) {
      if (PathNames.isAbsolute(option.value())) {
        command.addAll(option.words());
      }
    }
    command.addAll(List.of("-std=c++17", "-Wall", "-Wextra", "-Iinclude", "-c"));
    command.addAll(options);
    Sample sample = new Sample(unit.call(), command, scratch, runner);
    RunResult plain = sample.compile(List.of(), "c++", "unit.cc", "plain.o");
    if (!plain.succeeded()
        || !sample.compile(form.optionsToMake(), "c++-header", "preamble.h", PCH).succeeded()) {
      return Optional.of("it cannot compile the sample or make its PCH");
    }
    RunResult precompiled =
        sample.compile(form.optionsToLoad(scratch.rawPath(PCH)), "c++", "unit.cc", "precompiled.o");
    if (!precompiled.succeeded()
        || Files.mismatch(scratch.path("plain.o"), scratch.path("precompiled.o")) >= 0) {
      return Optional.of("a PCH changes its object with " + String.join(" ", options));
    }
    return warnings(plain).equals(warnings(precompiled))
        ? Optional.empty()
        : Optional.of("a PCH changes its warnings");
  }

  /**
   * Without the chains of includes, which do differ: a compile that prints is done again plainly.
   */
  private static List<String> warnings(RunResult result) {
    return RawText.of(result.stderr()).lines().filter(line -> line.contains("warning: ")).toList();
  }

  private record Sample(Call call, List<String> command, Scratch scratch, BackgroundRunner runner) {
    RunResult compile(List<String> options, String language, String source, String output)
        throws IOException {
      List<String> arguments = new ArrayList<>(command);
      arguments.addAll(options);
      arguments.addAll(List.of("-x", language, source, "-o", output));
      RunResult result =
          runner.run(
              new Call(
                  command.get(0),
                  arguments,
                  scratch.rawPath(""),
                  call.environment(),
                  call.terminal()),
              List.of("LC_ALL=C"),
              scratch,
              "preamble.h");
      if (!result.exitedByItself()) {
        throw new IOException("the compiler was killed");
      }
      return result;
    }
  }
}
