package dev.once.agent.compile;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.family.Driver;
import dev.once.agent.family.clang.Clang;
import dev.once.agent.family.gcc.Gcc;
import dev.once.agent.family.gnu.GnuDriver;
import dev.once.agent.os.PathNames;
import java.util.List;

/** The compilers that Once knows, for one cache directory. Nothing else names a family. */
final class Drivers {
  private final List<Driver> all;
  private final List<String> variables;

  Drivers(CacheDirectory directory, FileDigests digests) {
    all =
        List.of(
            new GnuDriver(
                List.of(new Clang(), new Gcc(directory.notes())), directory.shelf(), digests));
    variables = all.stream().flatMap(driver -> driver.variables().all()).distinct().toList();
  }

  /** Throws {@link Bypass} if there is none for the program's name. */
  Driver of(Call call) {
    String program = call.arguments().get(0);
    return all.stream()
        .filter(driver -> driver.isCalled(PathNames.baseName(program)))
        .findFirst()
        .orElseThrow(() -> new Bypass(Reason.UNKNOWN_COMPILER, program));
  }

  /** Those that any of them reads. */
  List<String> variables() {
    return variables;
  }
}
