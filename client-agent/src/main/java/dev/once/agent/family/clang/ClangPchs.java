package dev.once.agent.family.clang;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.ExplicitPchs;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.scan.Closure;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Clang loads the one PCH that the command line leads to, and checks the files that it lists. */
final class ClangPchs implements ExplicitPchs {
  private final PchFiles known = new PchFiles();

  @Override
  public List<String> forcedIncludes(Invocation invocation, FileView files) {
    List<String> headers = invocation.forcedIncludes();
    Optional<String> pch = find(invocation, files);
    if (pch.isEmpty()) {
      return headers;
    }
    String original = known.sourceOf(pch.get(), invocation, files);
    return Stream.concat(
            Stream.of(original), headers.stream().skip(invocation.has(Effect.USES_PCH) ? 0 : 1))
        .toList();
  }

  /** Clang's driver swaps a PCH in for the first {@code -include} that has one beside it. */
  static Optional<String> find(Invocation invocation, FileView files) {
    List<String> found = new ArrayList<>(invocation.values(Effect.USES_PCH));
    List<Option> forced =
        invocation.all(Effect.FORCED_INCLUDE).stream()
            .filter(option -> !option.has(Effect.PAST_DRIVER))
            .toList();
    for (int i = 0; i < forced.size(); i++) {
      String header = forced.get(i).value();
      Optional<String> beside =
          Stream.of(header + ".pch", header + ".gch")
              .filter(path -> files.type(path).exists())
              .findFirst();
      if (beside.isPresent() && (i > 0 || !files.type(beside.get()).isFile())) {
        throw new Bypass(
            Reason.PRECOMPILED_HEADER,
            beside.get() + " is a directory, or is not for the first -include",
            Remedy.WITHOUT_PCH);
      }
      beside.ifPresent(found::add);
    }
    if (found.size() > 1) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "more than one", Remedy.WITHOUT_PCH);
    }
    return found.stream().findFirst();
  }

  @Override
  public Optional<PchUse> identify(Unit unit, List<Closure.Precompiled> met) {
    return find(unit.invocation(), unit.files())
        .map(path -> known.identify(path, unit.invocation(), unit.files()));
  }

  /** The file that the unit's PCH was made from, if its names hold only in another directory. */
  Optional<String> sourceOfForeign(Unit unit) {
    return find(unit.invocation(), unit.files())
        .filter(path -> unit.files().type(path).isFile())
        .flatMap(path -> known.sourceOfForeign(path, unit.files()));
  }
}
