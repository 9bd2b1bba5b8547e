package dev.once.agent.preprocess.prune;

import dev.once.agent.call.WorkingMemory;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.scan.PreprocessedText;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Leaves out of a preprocessed C unit the declarations that its object cannot depend on. */
public final class Pruning {
  /** Picks out those of some names that the compiler knows as functions of the library. */
  public interface Library {
    Set<String> among(Set<String> names);
  }

  /**
   * What is kept.
   *
   * @param text a unit that compiles to the same object, whose line markers only tell which tokens
   *     are the system's
   * @param passages where its functions and pragmas are written, in the files that may be pruned
   */
  public record Kept(String text, List<Passage> passages) {}

  /** Some lines of a file, from the first up to but not including the end. */
  public record Passage(String file, int firstLine, int endLine) {}

  /** Each of these does the same whichever declarations follow it, to those that are used. */
  private static final Pattern KNOWN_PRAGMA =
      Pattern.compile(
          "#\\s*pragma +((GCC|clang) +(diagnostic|visibility|system_header)|pack|once|weak|redefine_extname|STDC)\\b.*");

  private static final Pattern NAME = Pattern.compile("[A-Za-z_$][\\w$]*");

  /** The most that a token and what is noted of it take, for each byte of usual code. */
  private static final int MEMORY_FOR_BYTE = 12;

  private final PreprocessedText text;
  private final Tokens tokens;
  private final List<Declaration> declarations;
  private final Deque<Declaration> unread = new ArrayDeque<>();

  /** The enumerations whose unused constants are left out, by their braces. */
  private final Map<Integer, Enumeration> thinned = new HashMap<>();

  private Pruning(PreprocessedText text, Tokens tokens) {
    this.text = text;
    this.tokens = tokens;
    declarations = DeclarationReader.read(tokens);
  }

  /**
   * For a unit whose {@code int} has 32 bits. Empty for code that Once cannot take apart.
   *
   * @param prunable the files whose declarations may be left out
   */
  public static Optional<Kept> of(
      PreprocessedText text, Dialect dialect, Predicate<String> prunable, Library library) {
    WorkingMemory.need((long) MEMORY_FOR_BYTE * text.code().length(), "the unit's declarations");
    return Tokens.of(text, dialect, prunable)
        .flatMap(tokens -> new Pruning(text, tokens).prune(prunable, library));
  }

  private Optional<Kept> prune(Predicate<String> prunable, Library library) {
    if (text.markers().isEmpty() || !notePragmas(prunable)) {
      return Optional.empty();
    }
    InertForms forms = new InertForms(tokens);

    for (Declaration one : declarations) {
      one.ofProject = prunable.test(fileOf(one));
      if (one.ofProject) {
        one.enumerations.forEach(
            brace -> Enumeration.at(tokens, brace).ifPresent(known -> thinned.put(brace, known)));
      }
      if (!one.inert
          || !one.ofProject
          || one.symbols.stream().anyMatch(Word::isReserved)
          || !forms.staysInside(one)) {
        keep(one);
      }
    }
    followUses();
    // The compiler may call such a function unasked, and then heeds how it was declared.
    library
        .among(
            declarations.stream()
                .filter(one -> !one.kept)
                .flatMap(one -> one.symbols.stream())
                .map(symbol -> symbol.text)
                .collect(Collectors.toSet()))
        .forEach(name -> use(tokens.name(name)));
    Lookalikes lookalikes = new Lookalikes(tokens);
    do {
      followUses();
      declarations.stream().filter(one -> !one.kept && lookalikes.areIn(one)).forEach(this::keep);
    } while (!unread.isEmpty());
    return Optional.of(
        new Kept(
            new KeptText(text, tokens).print(declarations, thinned),
            new Passages(text, tokens).of(declarations, prunable)));
  }

  /** False if the project has a pragma that may apply to whichever declaration comes next. */
  private boolean notePragmas(Predicate<String> prunable) {
    for (Declaration one : declarations) {
      Word first = tokens.at(one.from);
      if (first.kind == Word.Kind.PRAGMA
          && prunable.test(fileOf(one))
          && !KNOWN_PRAGMA.matcher(first.text).matches()) {
        return false;
      }
    }
    for (PreprocessedText.Pragma pragma : text.pragmas()) {
      if (pragma.text().startsWith("weak") || pragma.text().startsWith("redefine_extname")) {
        namesIn(pragma.text()).forEach(word -> word.pinned = true);
      }
    }
    return true;
  }

  private Stream<Word> namesIn(String span) {
    return NAME.matcher(span).results().map(name -> tokens.name(name.group()));
  }

  private String fileOf(Declaration declaration) {
    return text.markers().get(text.markerAt(tokens.offset(declaration.from))).file();
  }

  private void keep(Declaration declaration) {
    if (!declaration.kept) {
      declaration.kept = true;
      unread.add(declaration);
    }
  }

  private void use(Word word) {
    if (!word.used) {
      word.used = true;
      word.declarations.forEach(this::keep);
      // After an attribute of another syntax, a tag looks like a name.
      Word tag = word.kind == Word.Kind.NAME ? tokens.tagLike(word) : null;
      if (tag != null) {
        use(tag);
      }
    }
  }

  private void followUses() {
    while (!unread.isEmpty()) {
      Declaration declaration = unread.remove();
      for (int i = declaration.from; i < declaration.to; i++) {
        Word word = tokens.at(i);
        use(word);
        word.inOwnCode |= declaration.ofProject || declaration.body < declaration.to;
        if (word.is('{') && thinned.containsKey(i)) {
          i = tokens.partner(i);
        } else if (word.kind == Word.Kind.PRAGMA) {
          namesIn(word.text).forEach(this::use);

        } else if (word.kind == Word.Kind.ATTRIBUTE || word.kind == Word.Kind.ASM) {
          for (int j = i + 1, end = endOfOperand(i); j < end; j++) {
            useStringsFrom(tokens.at(j).is('(') ? j + 1 : -1);
          }
        }
      }
    }
  }

  private int endOfOperand(int keyword) {
    return tokens.at(keyword + 1).is('(') ? tokens.partner(keyword + 1) : keyword;
  }

  /** An alias or an assembler's label names its symbol in a string. */
  private void useStringsFrom(int first) {
    StringBuilder joined = new StringBuilder();
    for (int i = first; tokens.at(i).text.endsWith("\""); i++) {
      joined.append(Escapes.content(tokens.at(i).text));
    }
    if (!joined.isEmpty()) {
      namesIn(joined.toString()).forEach(this::use);
    }
  }
}
