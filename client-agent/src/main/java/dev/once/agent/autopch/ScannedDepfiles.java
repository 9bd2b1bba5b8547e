package dev.once.agent.autopch;

import com.google.protobuf.ByteString;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.ScanRule;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The depfile of a unit, from its scan. A compile with a PCH does not list the PCH's headers.
 *
 * <p>GCC lists a file each time that it first reads it by another search, so a name may come twice.
 * That is a model, and so it serves a compiler only after it has foretold one of that compiler's
 * own depfiles, and never after it has failed to.
 */
final class ScannedDepfiles {
  /** Needs no escape that depends on the compiler's version. */
  private static final Pattern PLAIN_NAME = Pattern.compile("[\\w./+=@,~ \\x80-\\xff-]+");

  private static final String UNCLEAR = "";

  private record Style(ByteString programs, boolean withSystem, boolean withRules) {
    static Style of(Unit unit) {
      Invocation invocation = unit.invocation();
      return new Style(
          unit.toolchain().programsDigest(),
          invocation.all(Effect.DEPFILE).stream().allMatch(one -> one.name().endsWith("-MD")),
          invocation.has(Effect.DEPFILE_STYLE));
    }
  }

  private final Map<Style, Boolean> foretold = new ConcurrentHashMap<>();

  /** Holds the model against a depfile that the compiler has written. False if it has failed. */
  boolean compare(PchRequest miss, Depfile written) {
    Optional<Boolean> same =
        model(miss)
            .map(
                ours ->
                    ours.dependencies().equals(written.dependencies())
                        && ours.rest().equals(written.rest()));
    same.ifPresent(agrees -> foretold.merge(Style.of(miss.unit()), agrees, Boolean::logicalAnd));
    return same.orElse(true);
  }

  /** It has no target. For a call that writes no depfile, only the set of files matters. */
  Optional<Depfile> find(PchRequest miss) {
    Unit unit = miss.unit();
    return !unit.invocation().has(Effect.DEPFILE) || foretold.getOrDefault(Style.of(unit), false)
        ? model(miss)
        : Optional.empty();
  }

  private static Optional<Depfile> model(PchRequest miss) {
    Unit unit = miss.unit();
    Invocation invocation = unit.invocation();
    if (miss.rules().contains(ScanRule.LISTS_FOUND_FILES)
        || invocation.all(Effect.DEPFILE).size() > 1
        || Stream.of(Effect.DEPFILE, Effect.DEPFILE_STYLE)
            .flatMap(effect -> invocation.all(effect).stream())
            .anyMatch(option -> !option.name().matches(".*-(MD|MMD|MP)"))) {
      return Optional.empty();
    }
    Style style = Style.of(unit);
    List<Inclusion> inclusions = miss.closure().inclusions();
    List<String> searches = searchesOf(miss);
    Map<String, Set<String>> read = new HashMap<>();
    List<String> names = new ArrayList<>();
    for (int index = 0; index < inclusions.size(); index++) {
      Inclusion file = inclusions.get(index);
      if (file.outcome() == Inclusion.Outcome.SKIPPED) {
        continue;
      }
      Set<String> earlier = read.computeIfAbsent(file.name(), unused -> new HashSet<>());
      String search = searches.get(index);
      if (earlier.isEmpty()
          ? !PLAIN_NAME.matcher(file.name()).matches()
          : search.equals(UNCLEAR) || earlier.contains(UNCLEAR)) {
        return Optional.empty();
      }
      if (earlier.add(search) && (style.withSystem || !file.system())) {
        names.add(Depfile.escape(file.name().replaceFirst("^(\\./+)+", "")));
      }
    }
    return Optional.of(
        new Depfile(
            List.of(),
            names,
            style.withRules ? names.stream().skip(1).map(name -> name + ":").toList() : List.of()));
  }

  /** For each inclusion, the name that was asked for and where the search for it began. */
  private static List<String> searchesOf(PchRequest miss) {
    Closure closure = miss.closure();
    Map<List<Integer>, Directive> directives = new HashMap<>();
    for (int visit = 0; visit < closure.trail().size(); visit++) {
      Directive directive = closure.directiveAt(visit);
      if (directive != null && directive.type().includes()) {
        directives.put(List.of(closure.trail().inclusion(visit), directive.line()), directive);
      }
    }
    List<String> searches = new ArrayList<>(List.of("source"));
    for (int index = 1; index < closure.inclusions().size(); index++) {
      Closure.Site site = closure.sites().get(index);
      Directive directive = directives.get(List.of(site.parent(), site.line()));
      String start =
          directive != null
              ? startOf(miss, index, directive, searches.get(site.parent()))
              : miss.unit().forcedIncludes().contains(site.spelling()) ? UNCLEAR : "path";
      searches.add(start.equals(UNCLEAR) ? UNCLEAR : start + "\0" + site.spelling());
    }
    return searches;
  }

  private static String startOf(PchRequest miss, int index, Directive directive, String ofParent) {
    Closure closure = miss.closure();
    Closure.Site site = closure.sites().get(index);
    String name = closure.inclusions().get(index).name();
    String parent = closure.inclusions().get(site.parent()).name();
    if (directive.type() == Directive.Keyword.IMPORT || !name.endsWith(site.spelling())) {
      return UNCLEAR;
    }
    if (PathNames.isAbsolute(site.spelling())) {
      return "absolute";
    }
    if (directive.type() == Directive.Keyword.INCLUDE_NEXT) {
      // From a header that was found elsewhere, the search may join one from the path's start.
      boolean onPath = ofParent.startsWith("path") || ofParent.startsWith("after");
      int spelt = closure.sites().get(site.parent()).spelling().length();
      return onPath && miss.searchPath().firstAngled() == 0
          ? "after " + parent.substring(0, Math.max(0, parent.length() - spelt))
          : UNCLEAR;
    }
    String operand = directive.operands().get(0).text();
    if (operand.startsWith("<")
        || !name.equals(PathNames.resolve(PathNames.directoryPrefix(parent), site.spelling()))) {
      // With -iquote, a search for a quoted name may or may not join the one for angle brackets.
      return operand.startsWith("<") || miss.searchPath().firstAngled() == 0 ? "path" : UNCLEAR;
    }
    return operand.startsWith("\"") ? "beside" : UNCLEAR;
  }
}
