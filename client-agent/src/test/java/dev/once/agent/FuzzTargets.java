package dev.once.agent;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.gnu.CommandLineParser;
import dev.once.agent.family.gnu.ResponseFiles;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.lex.FileLexer;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Tokenizer;
import dev.once.agent.preprocess.macro.Condition;
import dev.once.agent.preprocess.macro.MacroContext;
import dev.once.agent.preprocess.macro.Macros;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * What must hold of each parser for any bytes at all. "make fuzz" has Jazzer drive these, and
 * {@link FuzzProperties} runs them on seeded inputs and on whatever Jazzer has found.
 */
public final class FuzzTargets {
  static final Map<String, Consumer<byte[]>> BY_NAME =
      Map.of(
          "lexer",
          FuzzTargets::lexer,
          "condition",
          FuzzTargets::condition,
          "options",
          FuzzTargets::options,
          "response",
          FuzzTargets::response,
          "depfile",
          FuzzTargets::depfile);

  private static final Dialect ALL_FEATURES =
      new Dialect(
          true, true, true, true, true, true, true, true, true, false, false, false, false, false);

  private FuzzTargets() {}

  public static void fuzzerTestOneInput(byte[] input) {
    BY_NAME.get(System.getProperty("target")).accept(input);
  }

  /** Never fails, and a splice at the start, which means nothing, changes no directive. */
  static void lexer(byte[] input) {
    String text = " " + RawText.of(input);
    for (Dialect dialect : List.of(ALL_FEATURES, Dialect.of(Set.of("assembler")))) {
      assertThat(directives("\\\n" + text, dialect)).isEqualTo(directives(text, dialect));
    }
  }

  private static List<String> directives(String text, Dialect dialect) {
    return FileLexer.lex(RawText.bytes(text), ByteString.EMPTY, dialect).directives().stream()
        .map(directive -> directive.type() + Token.spell(directive.operands()))
        .toList();
  }

  /** Earlier lines define macros, and the last is a condition. It and its negation must differ. */
  static void condition(byte[] input) {
    List<String> lines = List.of(RawText.of(input).split("\n", -1));
    try {
      MacroContext context = Macros.context(ALL_FEATURES, lines.subList(0, lines.size() - 1));
      List<Token> tokens = Tokenizer.tokens(lines.get(lines.size() - 1), ALL_FEATURES);
      boolean value = Condition.isTrue(tokens, context);
      List<Token> negated = new ArrayList<>(Tokenizer.tokens("!(", ALL_FEATURES));
      negated.addAll(tokens);
      negated.addAll(Tokenizer.tokens(")", ALL_FEATURES));
      assertThat(Condition.isTrue(negated, context)).isNotEqualTo(value);
    } catch (ScanAbandoned e) {
      assertThat(e.cause()).isNotEmpty();
    }
  }

  /** A command that is understood means the same when it is put together again from its parts. */
  static void options(byte[] input) {
    List<String> command = new ArrayList<>(List.of("gcc"));
    // Without "@", so that no file is read.
    command.addAll(List.of(RawText.of(input).replace('@', '-').split(" ", -1)));
    FileView files = new FileView("/", new FileDigests());
    Invocation invocation;
    try {
      invocation = CommandLineParser.parse(command, OptionHints.NONE, files);
    } catch (Bypass e) {
      assertThat(e.reason()).isNotEqualTo(Reason.INTERNAL_ERROR);
      return;
    }
    List<String> rebuilt = invocation.commandWithout(Set.of());
    rebuilt.add(invocation.source());
    assertThat(spelt(CommandLineParser.parse(rebuilt, OptionHints.NONE, files)))
        .isEqualTo(spelt(invocation));
  }

  /** Without those that only say how a list was divided. */
  private static List<Option> spelt(Invocation invocation) {
    return invocation.options().stream().filter(option -> !option.words().isEmpty()).toList();
  }

  /** Words survive being quoted and split again. */
  static void response(byte[] input) {
    List<String> words;
    try {
      words = ResponseFiles.split(RawText.of(input));
    } catch (Bypass e) {
      assertThat(e.reason()).isEqualTo(Reason.RESPONSE_FILE);
      return;
    }
    assertThat(
            ResponseFiles.split(
                words.stream().map(Escapes::quote).collect(Collectors.joining(" "))))
        .isEqualTo(words);
  }

  /** Wrapping lines anew changes nothing else. */
  static void depfile(byte[] input) {
    Depfile.parse(RawText.of(input))
        .ifPresent(
            depfile -> {
              assertThat(Depfile.parse(depfile.format(new Depfile.Wrapping(72, " ", 2))))
                  .contains(depfile);
              assertThat(Depfile.parse(depfile.format(new Depfile.Wrapping(72, "", 0))))
                  .contains(depfile);
            });
  }
}
