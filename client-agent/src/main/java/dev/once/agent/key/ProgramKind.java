package dev.once.agent.key;

import dev.once.agent.os.PathNames;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What is known of a program that a traced run has started, by its real name. Each list says what
 * is safe to assume, so a program that none of them has costs hits.
 */
enum ProgramKind {
  /** It takes what it reads for code or options, in which a variable's name means nothing. */
  FRONT_END("cc1\\w*|(.+-)?clang(\\+\\+|-tidy|-cl)?(-?[\\d.]+)?|cicc|cudafe\\+\\+"),

  /** It reads only the variables that it names, and suits nothing to the machine unasked. */
  TOOL(
      "(.+-)?(gcc|g\\+\\+|cc|c\\+\\+|cpp|as|objcopy|strip)(-?[\\d.]+)?(-posix|-win32)?"
          + "|(clang-offload|llvm|wasm)-.+|llc|opt|nvcc|ptxas|fatbinary|nvlink|icp?x|hipcc(\\.bin)?"
          + "|opal_wrapper|once(-lookups)?|collect2|lto1|lto-wrapper"),

  /** The same, but the libraries that it reads may be its inputs. */
  LINKER("(.+-)?(ld(\\.(bfd|gold|lld|mold))?|lld|mold)(-?[\\d.]+)?"),

  SHELL("(da|ba)?sh"),

  /** What it does rests on its arguments and on the content of files. */
  FILTER(
      "basename|cat|cmp|cp|cut|dirname|echo|env|expr|false|grep|head|mkdir|mktemp|mv|nice|printf"
          + "|readlink|realpath|rm|rmdir|sed|sleep|sort|tail|tee|test|touch|tr|true|uniq|wc"),

  /** It looks up the time zone as it starts, whether or not it has a use for the time. */
  INTERPRETER("python[\\d.]*|perl[\\d.]*|node(js)?|ccache"),

  STRANGER("(?s).*");

  /** No real compiler is so small, but a wrapper that has taken the name of one may be. */
  static final int SMALLEST_COMPILER = 64 << 10;

  @SuppressWarnings("ImmutableEnumChecker")
  private final Pattern names;

  ProgramKind(String names) {
    this.names = Pattern.compile(names);
  }

  static ProgramKind of(String realPath, long size) {
    String name = PathNames.baseName(realPath);
    ProgramKind kind =
        Stream.of(values())
            .filter(one -> one.names.matcher(name).matches())
            .findFirst()
            .orElseThrow();
    return kind.isOfToolchain() && size < SMALLEST_COMPILER && !name.matches("once.*|opal_wrapper")
        ? STRANGER
        : kind;
  }

  boolean isOfToolchain() {
    return this == FRONT_END || this == TOOL || this == LINKER;
  }
}
