package dev.once.agent.key;

import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.os.PathNames;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Unit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The files that {@code -fprofile-use} and its kin may read. */
final class ProfileData {
  private ProfileData() {}

  /** GCC's choice among these depends on its version, so all are keyed. */
  static List<String> candidates(Unit unit, Location location) {
    Invocation invocation = unit.invocation();
    List<String> places = new ArrayList<>(invocation.values(Effect.PROFILE_USE));
    places.addAll(invocation.values(Effect.PROFILE_DIRECTORY));
    List<String> candidates = new ArrayList<>();
    for (String place : places) {
      candidates.add(place);
      if (unit.toolchain().isClang()) {
        candidates.add(PathNames.resolve(place, "default.profdata"));
        continue;
      }
      String name = countsFile(invocation);
      candidates.addAll(List.of(name, place + "/" + name));
      for (String directory : location.directories()) {
        String absolute = PathNames.resolve(directory, name);
        candidates.add(place + "/" + absolute);
        candidates.add(PathNames.resolve(place, mangle(absolute)));
      }
    }
    if (candidates.stream().noneMatch(path -> unit.files().type(path).isFile())) {
      throw new Bypass(
          Reason.PROFILE_DATA, "no profile at " + candidates.get(candidates.size() - 1));
    }
    return candidates;
  }

  /** Where GCC keeps a unit's counts by default. */
  static String countsFile(Invocation invocation) {
    return PathNames.withExtension(
        invocation.output().orElse(PathNames.baseName(invocation.source())), ".gcda");
  }

  private static String mangle(String path) {
    return Stream.of(path.split("/", -1))
        .map(part -> part.equals("..") ? "^" : part)
        .collect(Collectors.joining("#"));
  }
}
