package dev.once.agent.insight.headers;

import com.google.common.base.Strings;
import com.google.protobuf.ByteString;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.LexedFile;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.scan.Inclusion;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Include guards that two headers share, or that do not guard. */
final class GuardCheck implements Check {
  private static final Pattern GUARD_NAME = Pattern.compile(".*_(H|HH|HPP|HXX|INCLUDED|GUARD)_*");

  private record Header(String path, int line, ByteString text, boolean system) {}

  private final Set<String> seen = new HashSet<>();
  private final Map<String, List<Header>> byGuard = new HashMap<>();
  private final Set<List<String>> metTogether = new HashSet<>();
  private final List<Warning> mismatches = new ArrayList<>();

  @Override
  public void see(ScannedUnit unit) {
    Map<String, String> firstWithGuard = new HashMap<>();
    for (int index = 1; index < unit.closure().inclusions().size(); index++) {
      Inclusion inclusion = unit.inclusion(index);
      LexedFile content = inclusion.content();
      if (content.guard().isEmpty()) {
        continue;
      }
      String guard = content.guard().get();
      String path = unit.path(index);
      String first = firstWithGuard.putIfAbsent(guard, path);
      if (first != null && !first.equals(path)) {
        metTogether.addAll(List.of(List.of(first, path), List.of(path, first)));
      }
      if (!seen.add(path)) {
        continue;
      }
      if (Guards.working(content).isPresent()) {
        byGuard
            .computeIfAbsent(guard, unused -> new ArrayList<>())
            .add(
                new Header(
                    path,
                    content.directives().get(0).line(),
                    content.textDigest(),
                    inclusion.system()));
      } else if (!inclusion.system()) {
        checkDefinition(path, guard, content.directives().get(1));
      }
    }
  }

  /**
   * A test of one macro followed by the definition of quite another is a fallback, and no guard.
   */
  private void checkDefinition(String path, String guard, Directive next) {
    Macro defined = next.macro();
    if (defined != null
        && next.codeBefore() == 0
        && defined.definition().strip().matches("1?")
        && areAlike(guard, defined.name())) {
      mismatches.add(
          new Warning(
              path,
              next.line(),
              "guard-mismatch",
              "the include guard tests " + guard + " but defines " + defined.name()));
    }
  }

  private static boolean areAlike(String one, String other) {
    String a = one.toUpperCase(Locale.ROOT).replace("_", "");
    String b = other.toUpperCase(Locale.ROOT).replace("_", "");
    return (GUARD_NAME.matcher(one).matches() && GUARD_NAME.matcher(other).matches())
        || 2 * (Strings.commonPrefix(a, b).length() + Strings.commonSuffix(a, b).length())
            >= Math.max(a.length(), b.length());
  }

  @Override
  public Stream<Warning> warnings() {
    List<Warning> warnings = new ArrayList<>(mismatches);
    byGuard.forEach(
        (guard, headers) -> {
          List<Header> ordered =
              headers.stream().sorted(Comparator.comparing(header -> !header.system())).toList();
          for (int later = 1; later < ordered.size(); later++) {
            Header header = ordered.get(later);
            ordered.stream()
                .limit(later)
                .filter(other -> clash(header, other))
                .findFirst()
                .ifPresent(
                    other ->
                        warnings.add(
                            new Warning(
                                header.path(),
                                header.line(),
                                "shared-guard",
                                "the include guard "
                                    + guard
                                    + " is also that of "
                                    + other.path()
                                    + ", so whichever comes second is left out")));
          }
        });
    return warnings.stream();
  }

  /** Headers of one name that never meet are alternatives, as for different platforms. */
  private boolean clash(Header one, Header other) {
    return !one.system()
        && !one.text().equals(other.text())
        && (metTogether.contains(List.of(one.path(), other.path()))
            || !PathNames.baseName(one.path()).equals(PathNames.baseName(other.path())));
  }
}
