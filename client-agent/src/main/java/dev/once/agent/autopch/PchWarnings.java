package dev.once.agent.autopch;

import com.google.common.base.Splitter;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.LeadingInclude;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Makes what GCC prints with an automatic PCH into what it prints without. The chain of includes
 * that leads to a precompiled header ends in the PCH's own source, and is put right here. Whatever
 * is not known to be the same, such as a translated message, leaves the unit to a plain compile.
 */
final class PchWarnings {
  /** The front end gives these from the code at one place, and keeps no state for them. */
  private static final Pattern REPEATABLE =
      Pattern.compile(
          "unused-(variable|parameter|function|value|result|label|local-typedefs|but-set-\\w+)"
              + "|(sign-|float-)?conversion|sign-compare|type-limits|float-equal|double-promotion"
              + "|deprecated-(declarations|copy|copy-dtor)|shadow|reorder|parentheses|extra"
              + "|switch(-enum|-default)?|implicit-fallthrough|missing-field-initializers"
              + "|old-style-cast|cast-qual|useless-cast|return-type|format|ignored-qualifiers"
              + "|overloaded-virtual|non-virtual-dtor|suggest-override|write-strings"
              + "|class-memaccess|catch-value|empty-body|dangling-else|misleading-indentation"
              + "|range-loop-construct|(redundant|pessimizing)-move|missing-declarations"
              + "|cpp|comment|unknown-pragmas");

  private static final String ESCAPE = "\033\\[[0-9;]*[mK]|\033\\]8;;[^\007\033]*(?:\007|\033\\\\)";
  private static final Pattern ESCAPES = Pattern.compile(ESCAPE);
  private static final String FIRST_LINK = "In file included from ";
  private static final String NEXT_LINK = "                 from ";
  private static final Pattern LINK =
      Pattern.compile(
          "(?:%s|%s)((?:%3$s)*)([^:\033]+):(\\d+)((?:%3$s)*)([,:])"
              .formatted(FIRST_LINK, NEXT_LINK, ESCAPE));
  private static final Pattern QUOTATION = Pattern.compile("(?s)[ \\d+]{5,} \\|.*");
  private static final Pattern WARNING =
      Pattern.compile("(?s)([^:]+):\\d+(?::\\d+)?: warning: .* \\[-W([\\w+-]+)=?\\]");
  private static final Pattern CONTEXT =
      Pattern.compile(
          "(?s)([^:]+):(?: In .*:| At global scope:|\\d+(?::\\d+)?:(?: note: |   required ).*)");

  /** GCC makes such a name from the number of a declaration, which a PCH shifts. */
  private static final Pattern NUMBERED = Pattern.compile("\\b[DL]\\.\\d|<[Uu]\\p{XDigit}+>|\\._");

  /** GCC gives the last line of a directive, and the scan the first. */
  private static final Pattern ON_ONE_LINE =
      Pattern.compile(
          "\\s*#\\s*include\\s*[<\"][^>\"]+[>\"]\\s*(//[^\\\\]*|/\\*[^*\\\\]*\\*/\\s*)?");

  private record Place(String file, int line) {}

  private final PchRequest miss;
  private final Preamble preamble;

  /** The includes that lead to the preamble's, once a chain has shown them. */
  private final Set<Place> shown = new HashSet<>();

  private final Set<Place> leading = new HashSet<>();

  private PchWarnings(PchRequest miss, Preamble preamble) {
    this.miss = miss;
    this.preamble = preamble;
    preamble.includes().forEach(include -> leading.addAll(wayTo(include)));
  }

  /** The files that a compile's warnings lie in, unless a PCH could not have repeated it. */
  static Optional<Set<String>> findFiles(PchRequest miss, RunResult run) {
    if (run.isClean()) {
      return Optional.of(Set.of());
    }
    // For a terminal the compiler would choose colours and widths, and with a PCH it has none.
    if (!run.succeeded()
        || !run.isComplete()
        || run.stdout().length > 0
        || miss.unit().call().terminal().present()
        || !miss.unit().family().autoPchForm().repeatsWarnings(miss.unit())) {
      return Optional.empty();
    }
    Set<String> names =
        miss.closure().inclusions().stream().map(Inclusion::name).collect(Collectors.toSet());
    return findFiles(RawText.of(run.stderr()), names);
  }

  /** Every place in the text must be in one of these files. */
  static Optional<Set<String>> findFiles(String text, Set<String> names) {
    Set<String> files = new HashSet<>();
    for (String line : Splitter.on('\n').omitEmptyStrings().split(text)) {
      String plain = ESCAPES.matcher(line).replaceAll("");
      if (QUOTATION.matcher(plain).matches() || LINK.matcher(line).matches()) {
        continue;
      }
      Matcher warning = WARNING.matcher(plain);
      Matcher place = warning.matches() ? warning : CONTEXT.matcher(plain);
      if (!place.matches() || !names.contains(place.group(1)) || NUMBERED.matcher(plain).find()) {
        return Optional.empty();
      }
      if (warning.matches()) {
        if (!REPEATABLE.matcher(warning.group(2)).matches()) {
          return Optional.empty();
        }
        files.add(warning.group(1));
      }
    }
    return Optional.of(files).filter(unused -> !files.isEmpty());
  }

  /**
   * What a plain compile would have printed, if that is certain. A PCH forgets its headers'
   * diagnostic pragmas, so a note may lie in one of them, but no warning.
   */
  static Optional<String> asPlain(PchRequest miss, Preamble preamble, RunResult run) {
    if (run.isClean()) {
      return Optional.of("");
    }
    return findFiles(miss, run)
        .filter(files -> files.stream().noneMatch(file -> preamble.holds(miss.closure(), file)))
        .flatMap(unused -> new PchWarnings(miss, preamble).mendChains(RawText.of(run.stderr())));
  }

  private Optional<String> mendChains(String text) {
    List<String> lines = new ArrayList<>();
    List<Place> chain = new ArrayList<>();
    for (String line : text.split("\n", -1)) {
      Matcher link = LINK.matcher(line);
      if (!link.matches()) {
        lines.add(line);
        continue;
      }
      Place place = new Place(link.group(2), Integer.parseInt(link.group(3)));
      if (PathNames.baseName(place.file).equals(PreambleSource.NAME)) {
        List<LeadingInclude> written =
            preamble.includes().stream().filter(include -> include.line() > 0).toList();
        List<Place> way =
            place.line <= written.size() ? wayTo(written.get(place.line - 1)) : List.of();
        if (way.isEmpty() || !way.stream().allMatch(this::isCertain)) {
          return Optional.empty();
        }
        chain.addAll(way);
      } else {
        chain.add(place);
      }
      if (link.group(5).equals(":")) {
        lines.addAll(format(withoutShown(chain), link.group(1), link.group(4)));
        chain.clear();
      }
    }
    return Optional.of(String.join("\n", lines)).filter(unused -> chain.isEmpty());
  }

  /** The directives that lead to an include, from its own to the source's. */
  private List<Place> wayTo(LeadingInclude include) {
    Closure closure = miss.closure();
    List<Place> way = new ArrayList<>();
    for (int index = include.first(); index > 0; index = closure.sites().get(index).parent()) {
      Closure.Site site = closure.sites().get(index);
      way.add(new Place(closure.inclusions().get(site.parent()).name(), site.line()));
    }
    return way;
  }

  private boolean isCertain(Place place) {
    try {
      return miss.closure().inclusions().stream()
                  .filter(file -> file.outcome() == Inclusion.Outcome.ENTERED)
                  .filter(file -> file.name().equals(place.file))
                  .count()
              == 1
          && RawText.of(InputFile.readWhole(miss.unit().files().absolute(place.file)))
              .lines()
              .skip(place.line - 1L)
              .findFirst()
              .filter(ON_ONE_LINE.asMatchPredicate())
              .isPresent();
    } catch (IOException e) {
      return false;
    }
  }

  /** GCC ends a chain before an include that an earlier one has shown. */
  private List<Place> withoutShown(List<Place> chain) {
    return chain.stream().takeWhile(place -> !leading.contains(place) || shown.add(place)).toList();
  }

  private static List<String> format(List<Place> chain, String colour, String reset) {
    return IntStream.range(0, chain.size())
        .mapToObj(
            i ->
                (i == 0 ? FIRST_LINK : NEXT_LINK)
                    + (colour + chain.get(i).file + ":" + chain.get(i).line + reset)
                    + (i + 1 < chain.size() ? "," : ":"))
        .toList();
  }
}
