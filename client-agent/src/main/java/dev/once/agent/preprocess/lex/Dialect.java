package dev.once.agent.preprocess.lex;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The rules that depend on the language, the standard and the compiler. */
public record Dialect(
    boolean trigraphs,
    boolean digraphs,
    boolean rawStrings,
    boolean digitSeparators,
    boolean lineComments,
    boolean dollars,
    boolean elifdef,
    boolean boolLiterals,
    boolean namedOperators,
    boolean unsignedChar,
    boolean unsignedWideChar,
    boolean strict,
    boolean assembler,
    boolean otherCharset) {
  private static final Map<Dialect, Dialect> KNOWN = new ConcurrentHashMap<>();

  /**
   * From the names of the features that work, which are those of the components. Equal ones are one
   * object, which spares the slow comparison of records.
   */
  public static Dialect of(Set<String> features) {
    Dialect dialect =
        new Dialect(
            features.contains("trigraphs"),
            features.contains("digraphs"),
            features.contains("rawStrings"),
            features.contains("digitSeparators"),
            features.contains("lineComments"),
            features.contains("dollars"),
            features.contains("elifdef"),
            features.contains("boolLiterals"),
            features.contains("namedOperators"),
            features.contains("unsignedChar"),
            features.contains("unsignedWideChar"),
            features.contains("strict"),
            features.contains("assembler"),
            features.contains("otherCharset"));
    return KNOWN.computeIfAbsent(dialect, unused -> dialect);
  }
}
