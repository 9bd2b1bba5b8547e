package dev.once.core.disclosure;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Hides the value of an option or a variable, and keeps its name. */
public final class Values {
  /** Stands where a value was. A mark may follow it. */
  public static final String HIDDEN = "(hidden)";

  private static final String IDENTIFIER = "[A-Za-z_]\\w*+";

  /**
   * Short words with few digits, as in -mavx512f, which a random string is unlikely to pass for.
   */
  private static final String WORD = "[a-z+]{0,20}+[\\d.]{0,4}+[a-z]{0,12}+";

  private static final String WORDS = WORD + "(?:[-_]" + WORD + "){0,9}";
  private static final String SWITCH = "-(?!fplugin-arg-)[fmW]" + WORDS;

  /** Without the separators that could start another option. */
  private static final String PATH = "[\\w./<>+@~-]++";

  /** Options that hand what follows to another program. */
  private static final Pattern CARRIERS =
      Pattern.compile(
          "(?:-W[pal],|-X(?:preprocessor|clang|assembler|linker|compiler|ptxas)[ =]|-mllvm[ =]"
              + "|--?extra-arg(?:-before)?[ =]|--compiler-options[ =]|[-/]clang:){0,3}");

  /** Names alone, choices that the compiler offers, and paths, of which reports are full anyway. */
  private static final Pattern HARMLESS =
      Pattern.compile(
          String.join(
              "|",
              "[-/][DU] ?" + IDENTIFIER,
              SWITCH,
              "-W(?:no-)?error=" + WORDS,
              "-f(?:no-)?(?:PI[CE]|sanitize=[a-z-]+(?:,[a-z-]+){0,9})",
              "-(?:march|mtune|mcpu|mfpu|mabi|mfloat-abi|fvisibility|flto|fdiagnostics-color"
                  + "|fcf-protection|ffp-contract|stdlib|arch)="
                  + WORDS,
              "(?:--target=|-target |-x ?)" + WORDS,
              "--?std[= ](?:c|gnu)(?:\\+\\+)?\\d\\w",
              "-O(?:[0-4sgz]|fast)?",
              "-g(?:gdb|dwarf-?)?\\d?|-g(?:split-dwarf|line-tables-only|z)",
              "-(?:[cSEPw]|M(?:M?D|P)|ansi|pedantic(?:-errors)?|pg|pipe|pthread|nostdinc(?:\\+\\+)?)",
              "--?(?:coverage|quiet)",
              "-(?:shared|static(?:-lib[a-z+]{1,8})?|(?:no-|static-)?pie|rdynamic|[rs]|l[a-z][\\w+.-]{0,30})",
              "-fuse-ld=(?:bfd|gold|lld|mold)",
              "(?!-)[\\w./<>+@~-]+\\.(?:[oac]|cc|cpp|so(?:\\.\\d{1,4}){0,3})",
              "[-/](?:c|nologo|O[12dstx]|Ob\\d|W[0-4X]|M[DT]d?|EH[sac]{1,2}|G[RSy]-?|Z[7i]"
                  + "|std:c(?:\\+\\+)?(?:\\d\\d|latest))",
              "(?:[-/]I|-L|-iquote|-isystem|-idirafter|-include|-imacros|-isysroot|--sysroot=?|-o|-M[FT]"
                  + "|/FI|/imsvc) ?"
                  + PATH));

  /** Where a name is known to end. Nothing shows that in a word such as -Zabc. */
  private static final Pattern NAME =
      Pattern.compile(
          String.join(
              "|",
              "(?:[-/]D|--define-macro)(?:[ =,]| -X\\w+ )?" + IDENTIFIER + "(?:[=#, ]|(?=\\())",
              "-fplugin-arg-",
              "(?:" + SWITCH + "|--" + WORDS + ")[=, ]"));

  private static final Pattern VARIABLE = Pattern.compile(IDENTIFIER + "=");

  /** The same few options are in every snapshot of every unit. */
  private static final LoadingCache<String, String> REMEMBERED =
      CacheBuilder.newBuilder().maximumSize(1000).build(CacheLoader.from(Values::hide));

  private static final int MAX_REMEMBERED_LENGTH = 200;

  private Values() {}

  /** Of one option, with a blank between its words. */
  public static String hideInOption(String option) {
    return option.length() > MAX_REMEMBERED_LENGTH ? hide(option) : REMEMBERED.getUnchecked(option);
  }

  private static String hide(String option) {
    int start = endOf(CARRIERS, option);
    String own = option.substring(start);
    return HARMLESS.matcher(own).matches()
        ? option
        : option.substring(0, start + endOf(NAME, own)) + HIDDEN;
  }

  /** Of NAME=VALUE. */
  public static String hideInVariable(String assignment) {
    return assignment.substring(0, endOf(VARIABLE, assignment)) + HIDDEN;
  }

  private static int endOf(Pattern start, String text) {
    Matcher matcher = start.matcher(text);
    return matcher.lookingAt() ? matcher.end() : 0;
  }
}
