package dev.once.agent.family.gcc;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Unit;
import dev.once.agent.family.gnu.Destinations;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.Role;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The files in which GCC reports on a unit for other programs: its diagnostics, and its modules.
 */
final class GccReports {
  private static final Pattern FILE_KEY = Pattern.compile("[:,]file=([^,]*)");

  private GccReports() {}

  /** Each is required, so that a wrong guess at a name loses no file on a hit. */
  static Map<Role, Destination> of(Unit unit) {
    Invocation invocation = unit.invocation();
    Map<Role, Destination> reports = new EnumMap<>(Role.class);
    List<Option> requests = invocation.all(Effect.DIAGNOSTICS_REPORT);
    if (requests.size() > 1) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "more than one file of diagnostics");
    }
    requests.forEach(
        request ->
            reports.put(
                Role.ROLE_DIAGNOSTICS_REPORT,
                new Destination(diagnosticsFile(request, unit), WriteMode.OVERWRITE, true)));
    if (invocation.lastValue("-fdeps-format=").isPresent()) {
      String path =
          invocation
              .lastValue("-fdeps-file=")
              .orElseGet(() -> Destinations.beside(invocation, ".ddi"));
      reports.put(Role.ROLE_MODULE_SCAN, new Destination(path, WriteMode.OVERWRITE, true));
    }
    return reports;
  }

  private static String diagnosticsFile(Option request, Unit unit) {
    Optional<String> named =
        FILE_KEY
            .matcher(request.value())
            .results()
            .map(key -> key.group(1))
            .reduce((earlier, later) -> later);
    if (named.isPresent()) {
      return named.get();
    }
    String base =
        Destinations.beside(unit.invocation(), PathNames.extension(unit.invocation().source()));
    return (unit.toolchain().majorVersion() < 16 ? PathNames.baseName(base) : base)
        + (request.name().endsWith("json-file") ? ".gcc.json" : ".sarif");
  }
}
