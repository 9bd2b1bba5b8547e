package dev.once.agent.preprocess.prune;

import com.google.common.base.Splitter;
import java.util.ArrayList;
import java.util.List;

/** One spelling in one unit, with what the unit has made of it. Words are compared by identity. */
final class Word {
  /** What a token does in a declaration. */
  enum Kind {
    NAME(""),
    /** A name after {@code struct}, {@code union} or {@code enum}. */
    TAG(""),
    /** A name after a dot or an arrow. */
    MEMBER(""),
    PUNCTUATOR(""),
    LITERAL(""),
    /** A whole line that starts with {@code #}. */
    PRAGMA(""),
    /** Whole declarations of {@link ForeignCode}. */
    FOREIGN(""),
    TYPEDEF("typedef"),
    EXTERN("extern"),
    STATIC("static"),
    /** Another class of storage, which only a body can have. */
    STORAGE("register auto"),
    INLINE("inline __inline __inline__"),
    NORETURN("_Noreturn"),
    EXTENSION("__extension__"),
    QUALIFIER(
        "const __const __const__ volatile __volatile __volatile__ restrict __restrict __restrict__"),
    TYPE(
        "void char short int long float double signed __signed __signed__ unsigned _Bool _Complex"
            + " __complex__ __int128"),
    STRUCT("struct union"),
    ENUM("enum"),
    TYPEOF("typeof __typeof __typeof__ __typeof_unqual __typeof_unqual__"),
    ATTRIBUTE("__attribute __attribute__"),
    ASM("asm __asm __asm__"),
    ASSERTION("_Static_assert"),
    /** A statement's keyword that a condition follows. */
    CONTROL("if for while switch"),
    /** Another keyword of a statement or an expression. */
    OTHER("do else return case goto sizeof _Alignof _Generic");

    private final String keywords;

    Kind(String keywords) {
      this.keywords = keywords;
    }

    List<String> keywords() {
      return Splitter.on(' ').omitEmptyStrings().splitToList(keywords);
    }
  }

  final String text;
  final Kind kind;

  /** The character of a punctuator that has only one, or else 0. */
  final char symbol;

  /** The declarations that are kept if kept code has this word. */
  final List<Declaration> declarations = new ArrayList<>(0);

  boolean namesType;
  boolean mayNameFunctionType;

  /** Of a tag: whether a declaration has brought it into the file's scope. */
  boolean inScope;

  /** Whether a mere mention of it may show, in a warning or in the object. */
  boolean pinned;

  /** Where it was last declared as a function or a variable, as the index of a token. */
  int declaredAt = -1;

  /** Whether kept code has it. */
  boolean used;

  /** Whether a kept function, or a kept declaration of the project's, has it. */
  boolean inOwnCode;

  Word(String text, Kind kind) {
    this.text = text;
    this.kind = kind;
    symbol = kind == Kind.PUNCTUATOR && text.length() == 1 ? text.charAt(0) : 0;
  }

  boolean is(char punctuator) {
    return symbol == punctuator;
  }

  boolean isAny(String punctuators) {
    return symbol != 0 && punctuators.indexOf(symbol) >= 0;
  }

  /** Such a name may mean something to the compiler itself. */
  boolean isReserved() {
    return text.charAt(0) == '_';
  }
}
