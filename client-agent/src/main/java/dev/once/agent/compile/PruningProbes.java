package dev.once.agent.compile;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableSet;
import com.google.common.io.Resources;
import com.google.protobuf.ByteString;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.ToolchainFiles;
import dev.once.agent.family.Unit;
import dev.once.agent.key.PrunedKey;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import dev.once.agent.preprocess.lex.Escapes;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What a compiler must be asked before its units are pruned, once for each set of options. */
final class PruningProbes {
  private static final String TRIAL = "pruning-trial.c";

  /** For each name under each set of options, whether it is of the compiler's library. */
  private final Cache<Map.Entry<ByteString, String>, Boolean> library =
      CacheMemory.LIBRARY_NAMES.newCache((name, known) -> 150 + name.getValue().length());

  /** What the pruned key keeps, as a preprocessed source of the same name. */
  Optional<String> keptOf(Plan plan, Runner runner) {
    if (!plan.keys().allowsPrunedKey()) {
      return Optional.empty();
    }
    Unit unit = plan.unit();
    return PrunedKey.keptOf(
            unit,
            plan.location(),
            unit.preprocess(PreprocessorRun.Kind.PLAIN, runner).text(),
            names -> findLibraryNames(names, plan, runner))
        .map(kept -> "# 1 " + Escapes.quote(unit.invocation().source()) + "\n" + kept.text());
  }

  /** A compiler that cannot tell is taken to know every name. */
  Set<String> findLibraryNames(Set<String> names, Plan plan, Runner runner) {
    ByteString options = plan.keys().ofOptions();
    Set<String> found = new HashSet<>();
    List<String> unasked = new ArrayList<>();
    for (String name : names) {
      Boolean known = library.getIfPresent(Map.entry(options, name));
      if (known == null) {
        unasked.add(name);
      } else if (known) {
        found.add(name);
      }
    }
    if (!unasked.isEmpty()) {
      Set<String> others = askWhichAreUnknown(unasked, plan.unit(), runner);
      for (String name : unasked) {
        library.put(Map.entry(options, name), !others.contains(name));
        if (!others.contains(name)) {
          found.add(name);
        }
      }
    }
    return found;
  }

  private static Set<String> askWhichAreUnknown(List<String> names, Unit unit, Runner runner) {
    StringBuilder source = new StringBuilder();
    for (String name : names) {
      source.append("#if !__has_builtin(__builtin_").append(name).append(")\n\"");
      source.append(name).append("\"\n#endif\n");
    }
    RunResult run =
        unit.toolchain().probe(unit.call(), runner, List.of("-E", "-P"), source.toString());
    return run.succeeded() && run.isComplete()
        ? ImmutableSet.copyOf(Splitter.on('"').split(RawText.of(run.stdout())))
        : Set.of();
  }

  /**
   * Whether unused declarations of every inert form leave an object as it is. They do not with an
   * old GCC, with options that keep inline functions, or where objects hold the compiler's labels.
   */
  boolean passesTrial(Plan plan, Job job) {
    ToolchainFiles files = job.directory.toolchainFiles();
    ByteString id = new Hasher("pruning trial 1").add(plan.keys().ofOptions()).finish();
    Optional<String> failure = files.verdict(id);
    if (failure.isPresent()) {
      return failure.get().isEmpty();
    }
    try (Scratch scratch = files.scratch()) {
      String source = Resources.toString(Resources.getResource(PruningProbes.class, TRIAL), UTF_8);
      List<String> compile = List.of("-c", "-o", scratch.rawPath("trial.o"));
      Set<ByteString> objects = new HashSet<>();
      for (String start : List.of("#define UNUSED 0\n", "#define UNUSED 1\n")) {
        if (!plan.unit()
            .toolchain()
            .probe(plan.unit().call(), job.launcher, compile, start + source)
            .succeeded()) {
          return false;
        }
        objects.add(ByteString.copyFrom(Files.readAllBytes(scratch.path("trial.o"))));
      }
      files.writeVerdict(id, objects.size() == 1 ? "" : "unused declarations change its objects");
      return objects.size() == 1;
    } catch (IOException e) {
      return false;
    }
  }
}
