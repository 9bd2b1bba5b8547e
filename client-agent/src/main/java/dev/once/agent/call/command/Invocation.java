package dev.once.agent.call.command;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * A command line that compiles one file.
 *
 * @param compiler the name that the compiler is called by
 * @param words what follows it, with response files expanded
 * @param implied effects that the compiler reports, beyond what the options' spellings say
 */
public record Invocation(
    String compiler,
    List<String> words,
    List<Option> options,
    String source,
    Language language,
    Stage stage,
    Set<Effect> implied,
    Syntax syntax) {
  /** Throws {@link Bypass} unless a command's inputs are one file. */
  public static String soleSource(List<String> inputs) {
    if (inputs.size() != 1) {
      throw new Bypass(
          inputs.isEmpty() ? Reason.NO_INPUT : Reason.MULTIPLE_INPUTS, inputs.size() + " inputs");
    }
    if (inputs.get(0).equals("-")) {
      throw new Bypass(Reason.UNSUPPORTED_INPUT, "standard input", Remedy.ORDINARY_INPUT);
    }
    return inputs.get(0);
  }

  public Invocation withImplied(Set<Effect> effects) {
    return new Invocation(compiler, words, options, source, language, stage, effects, syntax);
  }

  public Invocation withLanguage(Language other) {
    return new Invocation(compiler, words, options, source, other, stage, implied, syntax);
  }

  /** The same call, with each option described anew. */
  public Invocation withEachOption(UnaryOperator<Option> change) {
    List<Option> changed = options.stream().map(change).toList();
    return new Invocation(compiler, words, changed, source, language, stage, implied, syntax);
  }

  /** The same call without the options that have this effect. */
  public Invocation without(Effect effect) {
    List<String> kept = commandWithout(Set.of(effect));
    kept.addAll(syntax.input(source));
    return new Invocation(
        compiler,
        kept.subList(1, kept.size()),
        options.stream().filter(option -> !option.has(effect)).toList(),
        source,
        language,
        stage,
        implied,
        syntax);
  }

  public boolean has(Effect effect) {
    return implied.contains(effect) || last(effect).isPresent();
  }

  public List<Option> all(Effect effect) {
    return options.stream().filter(option -> option.has(effect)).toList();
  }

  public List<String> values(Effect effect) {
    return all(effect).stream().map(Option::value).toList();
  }

  public Optional<Option> last(Effect effect) {
    for (int i = options.size() - 1; i >= 0; i--) {
      if (options.get(i).has(effect)) {
        return Optional.of(options.get(i));
      }
    }
    return Optional.empty();
  }

  /** The values of the options that the table calls so. */
  public List<String> valuesOf(String name) {
    return options.stream()
        .filter(option -> option.name().equals(name))
        .map(Option::value)
        .toList();
  }

  public Optional<String> lastValue(String name) {
    return valuesOf(name).stream().reduce((earlier, later) -> later);
  }

  /** The headers that options bring in, in the order in which they are read. */
  public List<String> forcedIncludes() {
    return all(Effect.FORCED_INCLUDE).stream()
        .sorted(Comparator.comparing(option -> option.has(Effect.PAST_DRIVER)))
        .map(Option::value)
        .toList();
  }

  /** The files or directories that options name for a profile. */
  public List<String> profilePaths() {
    return Stream.of(Effect.PROFILE_USE, Effect.PROFILE_DIRECTORY)
        .flatMap(effect -> values(effect).stream())
        .toList();
  }

  /** Whether it makes a PCH, and has not been told to leave out the times of its files. */
  public boolean makesOrdinaryPch() {
    return stage == Stage.PRECOMPILED_HEADER && !has(Effect.OMITS_PCH_TIMES);
  }

  public Optional<String> output() {
    return last(Effect.OUTPUT).map(Option::value);
  }

  public boolean hasDebugInfo() {
    boolean debug = false;
    for (Option option : options) {
      debug = option.has(Effect.DEBUG) || (debug && !option.has(Effect.NO_DEBUG));
    }
    return debug || implied.contains(Effect.DEBUG);
  }

  /**
   * For a run that has a stage and outputs of its own: like {@link #commandWithout}, less those
   * too.
   */
  public List<String> commandForOtherOutput(Set<Effect> alsoDropped) {
    Set<Effect> dropped = EnumSet.copyOf(Effect.SHAPES_OUTPUT);
    dropped.addAll(alsoDropped);
    return commandWithout(dropped);
  }

  /** The compiler's name and the options that have none of these effects, without the source. */
  public List<String> commandWithout(Set<Effect> dropped) {
    List<String> command = new ArrayList<>(List.of(compiler));
    for (Option option : options) {
      if (!option.hasAny(dropped)) {
        command.addAll(option.words());
      }
    }
    return command;
  }
}
