package dev.once.agent.preprocess.scan;

import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Token;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a scan found.
 *
 * @param inclusions in order, starting with the source file
 * @param sites where each inclusion was asked for
 * @param steps the conditionals and pragmas that were reached, if the scan was asked for them
 * @param hasIncludes the outcome of each {@code __has_include}
 * @param oddities what else the scan saw that can show in a result
 * @param definitions each {@code #define} and {@code #undef} that took effect, in order
 * @param lineFiles the names that {@code #line} gave, whose lines diagnostics may quote
 * @param precompiled the PCHs that the compiler would try in place of a header
 * @param unsteadyAnswers the questions that a compile may answer otherwise than {@code -E}
 */
public record Closure(
    List<Inclusion> inclusions,
    List<Site> sites,
    List<Step> steps,
    List<HasInclude> hasIncludes,
    List<Oddity> oddities,
    List<Definition> definitions,
    Set<String> lineFiles,
    List<Precompiled> precompiled,
    List<LeadingInclude> leadingIncludes,
    OptionPragmas optionPragmas,
    Trail trail,
    Spellings spellings,
    Set<String> unsteadyAnswers) {
  /** An empty one, to be filled. */
  Closure() {
    this(
        new ArrayList<>(1024),
        new ArrayList<>(1024),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>(8192),
        new LinkedHashSet<>(),
        new ArrayList<>(),
        new ArrayList<>(),
        new OptionPragmas(),
        new Trail(),
        new Spellings(),
        new HashSet<>());
  }

  /**
   * An include directive.
   *
   * @param parent the index of the inclusion that has it
   * @param line 0 for a file that the command line brings in
   * @param definitions how many definitions came before
   */
  public record Site(int parent, int line, String spelling, int definitions) {}

  /**
   * A conditional or a pragma.
   *
   * @param taken whether the lines after it were read
   * @param definitions how many definitions came before
   */
  public record Step(int inclusion, Directive directive, boolean taken, int definitions) {}

  /**
   * A {@code .gch} file or directory.
   *
   * @param inclusion the index of the header that it would replace
   */
  public record Precompiled(String path, int inclusion) {}

  /**
   * One {@code __has_include}.
   *
   * @param found the file's name, or empty
   * @param after how many inclusions came before
   */
  public record HasInclude(String found, boolean system, int after) {}

  /** Something true of a path, such as that it is a directory met before under another name. */
  public record Oddity(String path, String what) {}

  /**
   * A change to a macro.
   *
   * @param macro null for {@code #undef}
   * @param inclusion the index of the file that holds it, or -1 for the command line
   * @param codeBefore where it stands among that file's code
   */
  public record Definition(String name, @Nullable Macro macro, int inclusion, int codeBefore) {}

  /** The file of a visit of the trail. */
  public Inclusion inclusionAt(int visit) {
    return inclusions.get(trail.inclusion(visit));
  }

  public boolean hasCodeAt(int visit) {
    return inclusionAt(visit).content().hasCodeBefore(trail.segment(visit));
  }

  /** The directive that ends a visit, unless the file does. */
  public @Nullable Directive directiveAt(int visit) {
    List<Directive> directives = inclusionAt(visit).content().directives();
    return trail.segment(visit) < directives.size() ? directives.get(trail.segment(visit)) : null;
  }

  /** The operands of the {@code #pragma} that ends a visit, if one does. */
  public List<Token> pragmaAt(int visit) {
    Directive directive = directiveAt(visit);
    return directive != null && directive.type() == Directive.Keyword.PRAGMA
        ? directive.operands()
        : List.of();
  }

  /** The files that a depfile lists. */
  public Set<String> dependencies(Set<ScanRule> rules) {
    boolean listsFound = rules.contains(ScanRule.LISTS_FOUND_FILES);
    Set<String> names = new LinkedHashSet<>();
    int hasInclude = 0;
    for (int i = 0; i < inclusions.size(); i++) {
      Inclusion inclusion = inclusions.get(i);
      if (listsFound || inclusion.outcome() != Inclusion.Outcome.SKIPPED) {
        names.add(withoutLeadingDot(inclusion.name()));
      }
      for (;
          listsFound
              && hasInclude < hasIncludes.size()
              && hasIncludes.get(hasInclude).after() == i + 1;
          hasInclude++) {
        names.add(withoutLeadingDot(hasIncludes.get(hasInclude).found()));
      }
    }
    names.remove("");
    return names;
  }

  static String withoutLeadingDot(String name) {
    return name.startsWith("./") ? name.replaceFirst("^(\\./+)+", "") : name;
  }

  /** About the length that the code of so many visits has once it is preprocessed. */
  public int codeSize(int visits) {
    int size = 0;
    for (int visit = 0; visit < visits; visit++) {
      size += inclusionAt(visit).content().segments().size(trail.segment(visit));
    }
    return size;
  }

  /** Whether the compile may take branches that neither the scan nor {@code -E} takes. */
  public boolean hidesCode() {
    return optionPragmas.hideCode() || !unsteadyAnswers.isEmpty();
  }

  public BitSet indexesOf(Predicate<Inclusion> wanted) {
    BitSet indexes = new BitSet();
    for (int index = 0; index < inclusions.size(); index++) {
      indexes.set(index, wanted.test(inclusions.get(index)));
    }
    return indexes;
  }
}
