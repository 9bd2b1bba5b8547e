package dev.once.agent.insight.explain;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.MapDifference;
import com.google.common.collect.Maps;
import com.google.common.collect.SetMultimap;
import dev.once.agent.key.KeyInput;
import dev.once.core.builds.Causes;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.UnitSnapshot;
import dev.once.proto.v1.UnitSnapshot.File;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Names what differs between two compiles of a unit. What merely follows from another difference,
 * such as the headers that a changed option brings in, is left out.
 */
final class Differences {
  private static final Set<String> OF_TRACES =
      Set.of(KeyInput.TRACED_VARIABLE, KeyInput.TRACED_FILE);

  private final Move move;
  private final UnitSnapshot earlier;
  private final UnitSnapshot now;
  private final List<Cause> causes = new ArrayList<>();

  /** Edits to comments, which the code key survives. They count only if nothing else does. */
  private final List<Cause> comments = new ArrayList<>();

  private Differences(Move move) {
    this.move = move;
    earlier = move.earlier();
    now = move.now();
  }

  /** Empty if the earlier one's result would have done. The earlier one may come from anyone. */
  static List<Cause> between(Move move) {
    Differences differences = new Differences(move);
    differences.compare();
    return differences.causes;
  }

  private void compare() {
    compareOtherInputs();
    boolean keysDiffer =
        !SharedSnapshots.isComparable(earlier)
            || !earlier.getLoosestKey().equals(now.getLoosestKey());
    if (keysDiffer) {
      compareInputs();
    }
    if (causes.isEmpty()) {
      compareTraces();
    }
    if (causes.isEmpty() ? move.costsHit() : move.stillCostsHit()) {
      causes.add(move.toCause(causes.isEmpty()));
    } else if (causes.isEmpty() && (!keysDiffer || !earlier.getNotStored().isEmpty())) {
      compareSurroundings();
    } else if (causes.isEmpty()) {
      compareTheRest();
    } else if (causes.equals(List.of(Configurations.PREFIX_MAP_OFF)) && move.compile().mappable()) {
      causes.set(0, causes.get(0).toBuilder().setRemedy(move.remedyOfPrefixMap()).build());
    }
  }

  private void add(String kind, String summary, String detail) {
    causes.add(Causes.of(kind, summary, detail));
  }

  private void addAt(int position, String kind, String summary, String detail) {
    causes.add(Causes.of(kind, summary, detail).toBuilder().addAllChain(chainTo(position)).build());
  }

  /** From the source to the file that includes this one. */
  private List<String> chainTo(int position) {
    Deque<String> chain = new ArrayDeque<>();
    for (int at = position; at > 0; ) {
      at = now.getFiles(at).getParent();
      chain.push(now.getFiles(at).getPath());
    }
    return List.copyOf(chain);
  }

  private void compareOtherInputs() {
    for (UnitSnapshot.OtherInput input : now.getOtherInputsList()) {
      boolean isDate = input.getKind().equals("date");
      if (!OF_TRACES.contains(input.getKind())
          && !input.getKind().equals(Snapshots.LABEL)
          && !earlier.getOtherInputsList().contains(input)
          && earlier.getOtherInputsList().stream()
              .anyMatch(
                  before ->
                      before.getKind().equals(input.getKind())
                          && (isDate || before.getName().equals(input.getName())))) {
        add(
            input.getKind(),
            isDate
                ? "the date changed"
                : "the " + input.getKind() + " " + input.getName() + " changed",
            isDate ? "The unit uses __DATE__." : "");
      }
    }
  }

  private void compareInputs() {
    Configurations configurations = new Configurations(move);
    // A value that differs in every job, such as a version, is often one that the unit never uses.
    boolean valuesLast = configurations.haveSameNames();
    if (!valuesLast) {
      causes.addAll(configurations.causes());
    }
    // Another configuration may find other system headers, and that is no cause of its own.
    Predicate<String> telling =
        configurations.areSame()
            ? path -> true
            : path -> configurations.searchAlike() && FileNames.isOfProject(path);
    findShadows(telling);
    findChangedFiles();
    if (valuesLast) {
      causes.addAll(configurations.causes());
    }
    if (causes.isEmpty()) {
      compareDecisions();
    } else {
      findOtherAnswers(telling);
    }
    // A PCH that was made elsewhere holds that path.
    if (causes.isEmpty()
        && !move.costsHit()
        && !earlier.getPchSha256().equals(now.getPchSha256())) {
      add(
          "pch",
          "the precompiled header changed",
          "It appeared, went, or was made from other inputs.");
    }
  }

  private void compareTraces() {
    if (!hasTrace(earlier) || !hasTrace(now)) {
      return;
    }
    // Another script brings other variables in.
    compareTraced(KeyInput.TRACED_FILE, "file", "is now used", "is no longer used");
    // Those that lead to the checkout change with it.
    if (causes.isEmpty() && !move.costsHit()) {
      compareTraced(KeyInput.TRACED_VARIABLE, "environment", "was added", "was removed");
    }
  }

  private static boolean hasTrace(UnitSnapshot snapshot) {
    return snapshot.getNotStored().isEmpty()
        && (snapshot.getTraced()
            || snapshot.getOtherInputsList().stream()
                .anyMatch(input -> OF_TRACES.contains(input.getKind())));
  }

  private void compareTraced(String kind, String cause, String added, String removed) {
    MapDifference<String, Long> change =
        Maps.difference(digests(earlier, kind), digests(now, kind));
    boolean isFile = kind.equals(KeyInput.TRACED_FILE);
    BiConsumer<String, String> tell =
        (name, how) ->
            add(
                cause,
                (isFile ? "the file " : "the variable ") + name + " " + how,
                isFile
                    ? "The trace of the run shows it."
                    : "A program or a script of the run may read it.");
    change.entriesDiffering().keySet().forEach(name -> tell.accept(name, "changed"));
    // Other files come and go with one that changed, and with the directories above a checkout.
    if (!isFile || (causes.isEmpty() && !move.costsHit())) {
      change.entriesOnlyOnRight().keySet().forEach(name -> tell.accept(name, added));
      change.entriesOnlyOnLeft().keySet().forEach(name -> tell.accept(name, removed));
    }
  }

  private static Map<String, Long> digests(UnitSnapshot snapshot, String kind) {
    Map<String, Long> digests = new TreeMap<>();
    snapshot.getOtherInputsList().stream()
        .filter(input -> input.getKind().equals(kind))
        .forEach(input -> digests.put(input.getName(), input.getDigest()));
    return digests;
  }

  /** A directive, by the file that has it and the name that it asks for. */
  private static List<String> siteOf(UnitSnapshot snapshot, File file) {
    boolean hasParent = file.getParent() >= 0 && file.getParent() < snapshot.getFilesCount();
    return List.of(
        hasParent ? snapshot.getFiles(file.getParent()).getPath() : "", file.getSpelling());
  }

  private void findShadows(Predicate<String> telling) {
    Map<List<String>, Set<String>> found =
        earlier.getFilesList().stream()
            .collect(
                Collectors.groupingBy(
                    file -> siteOf(earlier, file),
                    Collectors.mapping(File::getPath, Collectors.toSet())));
    Set<String> stillUsed =
        now.getFilesList().stream().map(File::getPath).collect(Collectors.toSet());
    Set<String> named = new HashSet<>();
    for (int position = 1; position < now.getFilesCount(); position++) {
      File file = now.getFiles(position);
      Set<String> before = found.getOrDefault(siteOf(now, file), Set.of());
      if (!file.getSpelling().isEmpty()
          && !before.isEmpty()
          && !before.contains(file.getPath())
          && named.add(file.getPath())) {
        String old = before.stream().min(Comparator.comparing(stillUsed::contains)).orElseThrow();
        if (telling.test(file.getPath()) || telling.test(old)) {
          addAt(
              position,
              "shadow",
              file.getPath() + " is now found in place of " + old,
              "One of them shadows the other for the name " + file.getSpelling() + ".");
        }
      }
    }
  }

  /** Headers come first, since one of them is usually behind many misses. */
  private void findChangedFiles() {
    // Two dependencies may have a file of one name.
    SetMultimap<String, Long> digests = HashMultimap.create();
    earlier.getFilesList().forEach(file -> digests.put(file.getPath(), file.getDigest()));
    Set<Map.Entry<String, Integer>> tokens =
        earlier.getFilesList().stream()
            .filter(file -> file.getTokens() != 0 && !move.compile().survived())
            .map(file -> Map.entry(file.getPath(), file.getTokens()))
            .collect(Collectors.toSet());
    Function<File, List<Cause>> listFor =
        file -> tokens.contains(Map.entry(file.getPath(), file.getTokens())) ? comments : causes;
    if (now.getFilesCount() > 0) {
      digests.removeAll(now.getFiles(0).getPath());
    }
    for (int position = 1; position < now.getFilesCount(); position++) {
      File file = now.getFiles(position);
      if (digests.containsKey(file.getPath()) && digests.put(file.getPath(), file.getDigest())) {
        listFor
            .apply(file)
            .add(
                now.getLink()
                    ? Causes.of("link_input", file.getPath() + " changed", "")
                    : Causes.ofHeader(file.getPath(), chainTo(position)));
      }
    }
    if (earlier.getFilesCount() > 0
        && earlier.getFiles(0).getDigest() != now.getFiles(0).getDigest()) {
      listFor.apply(now.getFiles(0)).add(Causes.of("source", "the source file changed", ""));
    }
  }

  private void compareDecisions() {
    List<File> comparable =
        now.getFilesList().stream()
            .filter(file -> !earlier.getPartial() || !FileNames.isOfMachine(file.getPath()))
            .toList();
    for (int at = 0;
        at < Math.min(earlier.getFilesCount(), comparable.size())
            && earlier.getFiles(at).getPath().equals(comparable.get(at).getPath());
        at++) {
      File before = earlier.getFiles(at);
      File after = comparable.get(at);
      if (before.getKeptOut() != after.getKeptOut()
          || before.getLikeEarlier() != after.getLikeEarlier()) {
        boolean merged =
            before.getKeptOut() == after.getKeptOut() ? after.getLikeEarlier() : after.getKeptOut();
        addAt(
            now.getFilesList().indexOf(after),
            "pragma_once",
            after.getPath()
                + (merged ? " now counts" : " no longer counts")
                + " as an earlier header for #pragma once",
            "GCC takes two files with the same text and time for one, and both compilers do so for links.");
        return;
      }
    }
    Stream.concat(
            Arguments.without(now.getLookupsList(), earlier.getLookupsList()).stream()
                .filter(path -> !path.isEmpty())
                .map(path -> "now finds " + path),
            Arguments.without(earlier.getLookupsList(), now.getLookupsList()).stream()
                .filter(path -> !path.isEmpty())
                .map(path -> "no longer finds " + path))
        .distinct()
        .forEach(change -> add("has_include", "__has_include " + change, ""));
  }

  /** Beside other causes, which may add questions or drop some, only the same ones are compared. */
  private void findOtherAnswers(Predicate<String> telling) {
    if (earlier.getLookupsCount() != now.getLookupsCount()) {
      return;
    }
    Set<String> changes = new LinkedHashSet<>();
    for (int at = 0; at < now.getLookupsCount(); at++) {
      String before = earlier.getLookups(at);
      String after = now.getLookups(at);
      if (before.isEmpty() && !earlier.getLookupsList().contains(after) && telling.test(after)) {
        changes.add("now finds " + after);
      } else if (after.isEmpty()
          && !now.getLookupsList().contains(before)
          && telling.test(before)) {
        changes.add("no longer finds " + before);
      }
    }
    changes.forEach(change -> add("has_include", "__has_include " + change, ""));
  }

  private void compareTheRest() {
    if (!SharedSnapshots.isComparable(earlier)) {
      if (comments.isEmpty()) {
        nameSuspects();
      }
      causes.addAll(comments);
      return;
    }
    MapDifference<String, Long> change =
        Maps.difference(digests(earlier, Snapshots.LABEL), digests(now, Snapshots.LABEL));
    Set<String> labels = new TreeSet<>(change.entriesDiffering().keySet());
    labels.addAll(change.entriesOnlyOnLeft().keySet());
    if (!earlier.getPartial()) {
      labels.addAll(change.entriesOnlyOnRight().keySet());
    }
    if (now.getRelative() && move.changesLayout()) {
      causes.add(move.toCause(true));
    } else if (labels.contains(KeyInput.SOURCE)) {
      add(
          "option",
          "the source is named differently",
          "Its path reaches the compiler as it is typed, relative or absolute.");
    } else if (!earlier.getExpansionSha256().equals(now.getExpansionSha256())) {
      add(
          "compiler",
          "the compiler reads the options differently",
          "As it does with -march=native on another processor.");
    } else if (!comments.isEmpty()) {
      causes.addAll(comments);
    } else {
      add(
          "other",
          "another input changed",
          (labels.isEmpty()
                  ? "It is not known which."
                  : "These lines of the key differ: " + String.join("; ", labels) + ".")
              + " once explain --inputs prints the key.");
    }
  }

  /** Nothing that can be compared differs. To say more would confirm a guess of a value. */
  private void nameSuspects() {
    Arguments.OPTIONS.suspects(now).ifPresent(causes::add);
    Arguments.VARIABLES.suspects(now).ifPresent(causes::add);
    if (causes.isEmpty()) {
      add(
          "other",
          "an input that is not shared changed, or the result was evicted",
          "Such as a precompiled header, a module, or the processor under -march=native.");
    }
  }

  private void compareSurroundings() {
    UnitSnapshot.Dependence dependence = earlier.getDependence();
    if (!earlier.getNotStored().isEmpty()) {
      add("not_stored", "the earlier result was not kept", earlier.getNotStored());
    } else if (dependence.getEpoch() && !earlier.getEpoch().equals(now.getEpoch())) {
      add("environment", "SOURCE_DATE_EPOCH changed", "The unit uses __DATE__ or __TIME__.");
    } else if (dependence.getTerminal()) {
      add(
          "terminal",
          "the unit prints warnings, and would print them differently",
          "They depend on the terminal and the locale. Or else the result was evicted.");
    }
  }
}
