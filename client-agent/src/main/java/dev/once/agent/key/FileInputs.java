package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.scan.ScanRule;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToIntFunction;

/** The inputs of a key that stand for a unit's files. */
record FileInputs(Unit unit, Roots roots) {
  /** From a scan. The content is what stands for each file. */
  KeyInputs.Builder of(
      Closure closure, Function<Inclusion, ByteString> content, ToIntFunction<Inclusion> tokens) {
    KeyInputs.Builder inputs = KeyInputs.titled(ScanSummary.FILES);
    Hasher order = new Hasher("includes");
    boolean withTwins = hasOneRecordPerFile(unit);
    Map<String, String> portable = new HashMap<>(1024);
    int[] positions = new int[closure.inclusions().size()];
    int listed = 0;
    for (int index = 0; index < positions.length; index++) {
      Inclusion inclusion = closure.inclusions().get(index);
      boolean isFirst = !portable.containsKey(inclusion.name());
      String path = portable.computeIfAbsent(inclusion.name(), roots::portable);
      ByteString digest = content.apply(inclusion);
      addOutcome(order.add(path).add(digest), inclusion, withTwins);
      positions[index] = listed;
      // Most inclusions only meet a guard, and would bury the others.
      if (isFirst || inclusion.outcome() != Inclusion.Outcome.GUARDED) {
        Closure.Site site = closure.sites().get(index);
        inputs.add(
            new KeyInput(
                KeyInput.FILE,
                wordsOf(path, inclusion),
                digest,
                site.spelling(),
                positions[site.parent()],
                tokens.applyAsInt(inclusion)));
        listed++;
      }
    }
    inputs.add("order and outcome of includes", order.finish());
    for (Closure.HasInclude test : closure.hasIncludes()) {
      inputs.add(
          KeyInput.HAS_INCLUDE, roots.portable(test.found()), test.system() ? "(system)" : "");
    }
    closure
        .oddities()
        .forEach(oddity -> inputs.add("oddity", roots.portable(oddity.path()), oddity.what()));
    if (unit.invocation().has(Effect.QUOTES_SOURCE)) {
      inputs.add("files that #line names", digestOf(closure.lineFiles()));
    }
    return inputs;
  }

  private static List<String> wordsOf(String path, Inclusion inclusion) {
    if (inclusion.outcome() != Inclusion.Outcome.SKIPPED && !inclusion.likeEarlier()) {
      return List.of(path);
    }
    List<String> words = new ArrayList<>(List.of(path));
    if (inclusion.outcome() == Inclusion.Outcome.SKIPPED) {
      words.add(KeyInput.KEPT_OUT);
    }
    if (inclusion.likeEarlier()) {
      words.add(KeyInput.LIKE_EARLIER);
    }
    return words;
  }

  /**
   * Otherwise an inclusion's outcome already says all that follows from two names being one file.
   */
  static boolean hasOneRecordPerFile(Unit unit) {
    return unit.scanRules().contains(ScanRule.ONE_RECORD_PER_FILE);
  }

  static void addOutcome(Hasher key, Inclusion inclusion, boolean withTwins) {
    key.add(inclusion.outcome().name())
        .add(inclusion.system())
        .add(inclusion.likeEarlier())
        .add(withTwins ? inclusion.sameAs() : 0);
  }

  /** With no scan: what {@code -E} printed, and the files with these names. */
  KeyInputs of(PreprocessorRun run, Collection<String> names) {
    KeyInputs.Builder inputs = KeyInputs.titled("preprocessed text");
    names.forEach(
        name -> inputs.add(KeyInput.FILE, unit.files().digestIfFile(name), roots.portable(name)));
    Hasher text = new Hasher("text").add(run.text().code()).add(run.text().markers().size());
    for (PreprocessedText.Marker marker : run.text().markers()) {
      // Clang numbers the lines of <built-in> by how many macros the command line defines.
      if (marker.namesFile()) {
        text.add(marker.offset())
            .add(marker.line())
            .add(roots.portable(marker.file()))
            .add(marker.flags());
      }
    }
    return inputs
        .add("text", text.finish())
        .add("depfile", new Hasher("depfile").add(portable(run.filesRead())).finish())
        .add("diagnostics", new Hasher(RawText.of(run.diagnostics())).finish())
        .build();
  }

  List<String> portable(List<String> paths) {
    return paths.stream().map(roots::portable).toList();
  }

  ByteString digestOf(Set<String> names) {
    Hasher files = new Hasher("files");
    names.forEach(name -> files.add(unit.files().digestIfFile(name)));
    return files.finish();
  }
}
