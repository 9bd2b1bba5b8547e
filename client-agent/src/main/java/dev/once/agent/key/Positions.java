package dev.once.agent.key;

import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.Unit;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Tells whether the line or column of a token can show in a result in some way that preprocessed
 * text does not. A word of the compiler's own is taken to show them unless it is listed here.
 */
final class Positions {
  private static final Pattern BLIND_BUILTIN =
      Pattern.compile(
          String.join(
              "|",
              "(ia32|aarch64|arm|neon|sve|altivec|vsx|vec|riscv|s390|wasm|cpu|coro|va|ms_va|is|elementwise|reduce|stdc|atomic)_\\w+",
              "_\\w+_chk|\\w+_overflow(_p)?|(add|sub)c[bsl]*|bswap\\d+|bitreverse\\d+|rotate\\w+",
              "(clz|ctz|clrsb|ffs|parity|popcount)(s|l|ll|g)?|(l|ll|imax)?abs",
              "w?mem(chr|cmp|cpy|move|pcpy|set)(_inline)?|char_memchr|b(cmp|copy|zero)|(str|wcs|stp)[a-z]+",
              "v?(f|s|sn)?printf|f?puts|putchar|fputc|fwrite|(m|c|re)alloc|free|alloca\\w*|abort|exit",
              "c?(a?(sin|cos|tan)h?|atan2|cbrt|ceil|copysign|erfc?|exp(2|10|m1)?|f?abs|fdim|floor|fma|fmax|fmin|fmod"
                  + "|frexp|hypot|ilogb|ldexp|[lt]gamma|l?l?r(int|ound)|log(2|10|1p|b)?|modf|nearbyint|next(after|toward)"
                  + "|powi?|remainder|remquo|scalbl?n|sqrt|trunc|arg|conj|proj|real|imag|huge_val|inf|nans?|signbit"
                  + "|finite)(f|l|q|f\\d+x?|d\\d+)?",
              "is(finite|greater|greaterequal|inf|less|lessequal|lessgreater|nan|normal|unordered|signaling|eqsig)[fl]?|isinf_sign",
              "fpclassify|classify_type|complex|tgmath|flt_rounds|addressof|launder|bit_cast|offsetof|clear_padding",
              "assume(_aligned)?|expect(_with_probability)?|unpredictable|unreachable|trap|debugtrap|prefetch",
              "constant_p|choose_expr|types_compatible_p|has_attribute|(dynamic_)?object_size|operator_(new|delete)",
              "(return|frame)_address|extract_return_addr|thread_pointer|shuffle(vector)?|convertvector",
              "nontemporal_(load|store)|assoc_barrier|speculation_safe_value|_clear_cache|align_(up|down)",
              "(set|long)jmp|common_type|invoke|(lt|gt|le|ge)_synthesizes_from_spaceship|FILE"));

  /** {@link TypeNames} judges these. */
  private static final Set<String> FUNCTION_NAMES =
      Set.of("__FUNCTION__", "__PRETTY_FUNCTION__", "__builtin_FUNCTION");

  /** They tell of code that can ask for a position by other syntax than a word. */
  private static final List<String> FEATURE_MACROS =
      List.of("__cpp_contracts", "__cpp_impl_reflection", "__OBJC__");

  private static final String BUILTIN = "__builtin_";
  private static final Pattern KEYWORD = Pattern.compile("__[A-Z_]+__");

  private Positions() {}

  /** Whatever shows a path may show a line with it. */
  static boolean showByOptions(Unit unit) {
    Invocation invocation = unit.invocation();
    return invocation.hasDebugInfo()
        || invocation.stage() == Stage.ASSEMBLY
        || invocation.has(Effect.EMBEDS_PATHS)
        || invocation.has(Effect.STACK_USAGE)
        || FEATURE_MACROS.stream().anyMatch(unit.toolchain().predefinedMacros()::containsKey);
  }

  static boolean showBy(String code) {
    return compilersWords(code).stream()
        .anyMatch(word -> !FUNCTION_NAMES.contains(word) && !isBlind(word));
  }

  private static boolean isBlind(String word) {
    return word.startsWith(BUILTIN)
        && BLIND_BUILTIN.matcher(word.substring(BUILTIN.length())).matches();
  }

  /** Builtins, and keywords that are spelt like macros. */
  private static Set<String> compilersWords(String code) {
    Set<String> words = new HashSet<>();
    for (int at = code.indexOf("__");
        at >= 0 && at + 2 < code.length();
        at = code.indexOf("__", at + 1)) {
      char first = code.charAt(at + 2);
      if (code.startsWith(BUILTIN, at) || (first >= 'A' && first <= 'Z')) {

        int end = at;
        while (end < code.length()
            && (code.charAt(end) == '_' || Character.isLetterOrDigit(code.charAt(end)))) {
          end++;
        }
        String word = code.substring(at, end);
        if (first >= 'a' || KEYWORD.matcher(word).matches()) {
          words.add(word);
        }
        at = end;
      }
    }
    return words;
  }
}
