package dev.once.agent.family;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Syntax;
import dev.once.agent.call.files.Observation;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * Decides which compilers get the library that puts their memory on huge pages. Each is tried once,
 * to see that the library is loaded into the driver and the compiler proper and into nothing else,
 * and that nothing changes.
 */
public final class HugePages {
  private static final String LIBRARY =
      RawText.fromUnicode(System.getProperty("java.library.path") + "/libonce-pages.so");

  /** The loader splits its list at blanks and colons, and expands what follows a dollar. */
  private static final boolean AVAILABLE = LIBRARY.matches("/[^ :$]*") && kernelSuits();

  /** The library has the same names. */
  private static final Set<String> COMPILERS_PROPER =
      Set.of("cc1", "cc1plus", "cc1obj", "cc1objplus");

  private static final String SAMPLE =
      "int sum(const int *a, int n) { int s = 0; while (n--) s += a[n]; return s; }\n";

  private final ToolchainFiles toolchainFiles;
  private final Map<ByteString, Boolean> passed = new ConcurrentHashMap<>();

  public HugePages(ToolchainFiles toolchainFiles) {
    this.toolchainFiles = toolchainFiles;
  }

  /**
   * Larger pages would waste memory, and without overcommit so would the heap's spare addresses.
   */
  private static boolean kernelSuits() {
    Path settings = Path.of("/sys/kernel/mm/transparent_hugepage");
    try {
      return !Files.readString(settings.resolve("enabled")).contains("[never]")
          && Files.readString(settings.resolve("hpage_pmd_size")).strip().equals("2097152")
          && !Files.readAllLines(Path.of("/proc/sys/vm/overcommit_memory")).contains("2");
    } catch (IOException e) {
      return false;
    }
  }

  /** The path to preload into the unit's compiler, which is tried first if it is new. */
  public Optional<String> libraryFor(Unit unit, Runner runner) {
    if (!AVAILABLE
        || unit.toolchain().isWrapped()
        || unit.invocation().language().isAssembly()
        || !unit.invocation().syntax().equals(Syntax.GNU)
        || unit.call().environment().names().stream().anyMatch(HugePages::isCallersOwnChoice)) {
      return Optional.empty();
    }
    ByteString programs = unit.toolchain().programsDigest();
    // Other calls go without, rather than wait for the trial.
    if (passed.putIfAbsent(programs, false) == null) {
      try {
        passed.put(programs, qualifies(unit, runner));
      } catch (IOException e) {
        // It has no verdict, and the next agent tries again.
      }
    }
    return passed.getOrDefault(programs, false) ? Optional.of(LIBRARY) : Optional.empty();
  }

  private static boolean isCallersOwnChoice(String variable) {
    return variable.equals("LD_PRELOAD")
        || variable.equals("GLIBC_TUNABLES")
        || (variable.startsWith("MALLOC_") && variable.endsWith("_"));
  }

  private boolean qualifies(Unit unit, Runner runner) throws IOException {
    ByteString id =
        new Hasher("huge pages 1")
            .add(unit.toolchain().programsDigest())
            .add(toolchainFiles.digestOf(Observation.make(LIBRARY, Observation.Aspect.VERSION)))
            .finish();
    Optional<String> known = toolchainFiles.verdict(id);
    if (known.isPresent()) {
      return known.get().isEmpty();
    }
    try (Scratch scratch = toolchainFiles.scratch()) {
      String failure = findFailure(unit, scratch, runner);
      toolchainFiles.writeVerdict(id, failure);
      return failure.isEmpty();
    }
  }

  private static String findFailure(Unit unit, Scratch scratch, Runner runner) throws IOException {
    RunResult plain = compile(unit, scratch, "plain.o", List.of(), runner);
    if (!plain.isClean()) {
      return "it cannot compile the sample silently";
    }
    // With the second variable, each program that loads the library prints its own name.
    List<String> variables = List.of("LD_PRELOAD=" + LIBRARY, "ONCE_PRELOAD_TRIAL=1");
    RunResult tried = compile(unit, scratch, "tried.o", variables, runner);
    Stream<String> expected =
        Stream.concat(
            Stream.of(unit.call().program()),
            unit.toolchain().expansion().stream()
                .filter(word -> COMPILERS_PROPER.contains(PathNames.baseName(word)))
                .limit(1));
    if (!identify(RawText.of(tried.stderr()).lines(), unit).equals(identify(expected, unit))) {
      return "the library is not loaded as it should be";
    }
    return tried.succeeded()
            && tried.stdout().length == 0
            && Files.mismatch(scratch.path("plain.o"), scratch.path("tried.o")) < 0
        ? ""
        : "the library changes its output";
  }

  private static List<FileStatus.Identity> identify(Stream<String> paths, Unit unit) {
    return paths.map(path -> FileStatus.of(unit.files().absolute(path)).identity()).toList();
  }

  private static RunResult compile(
      Unit unit, Scratch scratch, String output, List<String> variables, Runner runner)
      throws IOException {
    String program = unit.files().absolute(unit.call().program());
    List<String> command = new ArrayList<>(List.of(program));
    // These choose the programs, and the sample needs no other option of the unit's.
    for (Option option : unit.invocation().all(Effect.TOOLCHAIN_PATH)) {
      if (PathNames.isAbsolute(option.value())) {
        command.addAll(option.words());
      }
    }
    command.addAll(Syntax.GNU.language(unit.invocation().language().base()));
    command.addAll(List.of("-w", "-c", "-o", output, "-"));
    RunResult result = runner.askIn(scratch.rawPath(""), program, command, variables, SAMPLE);
    if (!result.exitedByItself()) {
      throw new IOException("the compiler was killed");
    }
    return result;
  }
}
