package dev.once.tools.mutation;

import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Counts;
import dev.once.tools.compare.Result;
import dev.once.tools.compare.Tree;
import dev.once.tools.differential.Compile;
import dev.once.tools.differential.Operation;
import dev.once.tools.differential.Replay;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A unit on disk, and the operations that have been done to it. */
final class Checkout {
  private static final Source ABSENT = new Source(Path.of("/dev/null"), "");

  final List<Operation> history = new ArrayList<>();

  private final Replay replay;
  private final Cache cache;
  private final Recipe recipe;
  private final Map<String, Source> files;
  private Variant onDisk;
  private Counts counts;
  private String diagnostics = "";
  private Optional<String> difference = Optional.empty();

  Checkout(Replay replay, Cache cache, Recipe recipe, Map<String, Source> files, Variant first)
      throws IOException {
    this.replay = replay;
    this.cache = cache;
    this.recipe = recipe;
    this.files = files;
    onDisk = first;
    counts = cache.counts();
    Map<String, Source> headers = new TreeMap<>(files);
    headers.keySet().removeAll(recipe.unit().sources().keySet());
    perform(new Copy(first.checkout(), headers));
    for (String source : recipe.unit().sources().keySet()) {
      write(first, source);
    }
  }

  /** Once there is one, the history ends in the compile that showed it. */
  Optional<String> difference() {
    return difference;
  }

  /** The first error of the latest compile. */
  String complaint() {
    return diagnostics
        .lines()
        .filter(line -> line.contains("error"))
        .findFirst()
        .orElse("no error was printed");
  }

  /** Compiles through Once, and bare too after a hit or a use of a PCH, or if asked. */
  Outcome compile(Variant variant, boolean alwaysCompare) throws IOException {
    update(variant);
    boolean hit = false;
    boolean broken = false;
    boolean compared = false;
    boolean incomparable = false;
    for (Compile compile : recipe.compiles(variant)) {
      history.add(compile);
      Result cached = compile.throughOnce(replay);
      Counts before = counts;
      counts = cache.counts();
      hit |= counts.hits() > before.hits();
      diagnostics = cached.exit().err();
      broken = cached.exit().status() != 0;
      if (alwaysCompare || counts.hits() > before.hits() || counts.pchUses() > before.pchUses()) {
        Tree.Verdict verdict = compile.check(replay, cached);
        compared = true;
        incomparable |= !verdict.comparable();
        difference = verdict.difference();
        if (compile.keeps()) {
          counts = cache.counts();
        }
      }
      if (broken || difference.isPresent()) {
        break;
      }
      if (recipe.pruned() && !hit) {
        // The result gets its pruned key in the background.
        perform(new Operation.Command(0, List.of("flush")));
      }
    }
    return new Outcome(
        1,
        count(hit),
        count(broken),
        count(compared),
        count(incomparable),
        count(difference.isPresent()));
  }

  private static int count(boolean happened) {
    return happened ? 1 : 0;
  }

  private void update(Variant variant) throws IOException {
    if (!variant.checkout().equals(onDisk.checkout())) {
      perform(new Operation.Move(onDisk.checkout(), variant.checkout()));
    }
    for (String file :
        Stream.concat(onDisk.splices().stream(), variant.splices().stream())
            .map(Splice::file)
            .distinct()
            .toList()) {
      if (!variant.splicesOf(file).equals(onDisk.splicesOf(file))) {
        write(variant, file);
      }
    }
    for (String output : Recipe.KEPT) {
      String name = variant.checkout() + "/" + output;
      if (Files.exists(replay.resolve(name))) {
        perform(new Operation.Delete(name));
      }
    }
    onDisk = variant;
  }

  private void write(Variant variant, String file) throws IOException {
    String name = variant.checkout() + "/" + file;
    List<Splice> splices = variant.splicesOf(file);
    perform(
        splices.isEmpty() && !files.containsKey(file)
            ? new Operation.Delete(name)
            : new Rewrite(name, files.getOrDefault(file, ABSENT), splices));
  }

  private void perform(Operation operation) throws IOException {
    history.add(operation);
    operation.apply(replay);
  }
}
