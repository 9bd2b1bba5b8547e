package dev.once.agent.family;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Stage;
import dev.once.agent.os.PathNames;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The target of a depfile's rule.
 *
 * @param rewritten the target, if it is simple enough to leave out of the entry and write anew
 * @param keyed what must be the same for a stored depfile to serve
 */
public record DepfileTarget(Optional<String> rewritten, String keyed) {
  /** Needs no quoting, and loses no leading "./". */
  private static final Pattern SIMPLE = Pattern.compile("(?!\\./)[\\w./+=@,~-]+");

  /** The output {@code isKnown} to a preprocessor that is given its options past the driver. */
  public static DepfileTarget of(Invocation invocation, boolean isKnown) {
    if (!invocation.has(Effect.DEPFILE)) {
      return new DepfileTarget(Optional.empty(), "");
    }
    List<String> targets = invocation.values(Effect.DEPFILE_TARGET);
    boolean pastDriver = invocation.all(Effect.DEPFILE).get(0).has(Effect.PAST_DRIVER);
    boolean implied = targets.isEmpty();
    if (implied) {
      targets =
          List.of(
              invocation
                  .output()
                  .filter(unused -> isKnown || !pastDriver)
                  .orElse(PathNames.withExtension(PathNames.baseName(invocation.source()), ".o")));
    }
    if (targets.stream().anyMatch(target -> target.contains(":") || target.contains("\n"))) {
      throw new Bypass(
          Reason.UNSUPPORTED_OPTION,
          "a depfile's target with a colon or a line break",
          Remedy.NONE);
    }
    // The driver does not see such a target or request, and may add a target for the output.
    List<Option> requests = invocation.all(Effect.DEPFILE);
    if (invocation.stage() == Stage.SYNTAX
        || (requests.size() > 1
            && requests.stream().anyMatch(option -> option.has(Effect.PAST_DRIVER)))
        || invocation.all(Effect.DEPFILE_TARGET).stream()
            .anyMatch(option -> option.has(Effect.PAST_DRIVER))) {
      return asWritten(invocation);
    }
    if (targets.size() == 1
        && SIMPLE.matcher(targets.get(0)).matches()
        && !(implied
            && (invocation.stage() == Stage.PREPROCESSED
                || invocation.stage() == Stage.PRECOMPILED_HEADER))) {
      return new DepfileTarget(Optional.of(targets.get(0)), "rewritten");
    }
    return new DepfileTarget(Optional.empty(), targets.size() + "\0" + String.join("\0", targets));
  }

  /**
   * For a depfile whose targets cannot be foreseen. It is stored with them, under all that they may
   * come from.
   */
  public static DepfileTarget asWritten(Invocation invocation) {
    return new DepfileTarget(
        Optional.empty(),
        invocation.has(Effect.DEPFILE)
            ? String.join("\0", invocation.values(Effect.DEPFILE_TARGET))
                + "\0\0"
                + invocation.output().orElse("")
            : "");
  }
}
