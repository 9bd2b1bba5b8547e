package dev.once.agent.compile;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Driver;
import dev.once.agent.family.TracedFamily;
import dev.once.agent.family.clang.Clang;
import dev.once.agent.family.clang.cl.ClDriver;
import dev.once.agent.family.cuda.ClangOffload;
import dev.once.agent.family.cuda.Nvcc;
import dev.once.agent.family.front.ClangBackend;
import dev.once.agent.family.front.Emscripten;
import dev.once.agent.family.front.Intel;
import dev.once.agent.family.gcc.Gcc;
import dev.once.agent.family.gnu.GnuDriver;
import dev.once.agent.family.link.Linking;
import dev.once.agent.family.tidy.Tidy;
import java.util.List;

/** The compilers that Once knows, for one cache directory. Nothing else names a family. */
final class Drivers {
  private final List<TracedFamily> traced =
      List.of(
          new Tidy(),
          new Nvcc(),
          new ClangOffload(),
          new ClangBackend(),
          new Emscripten(),
          new Intel());
  private final TracedFamily linking;
  private final Driver cl;
  private final List<Driver> all;

  /** Those that any driver reads. */
  private final List<String> variables;

  Drivers(CacheDirectory directory, FileDigests digests) {
    linking = new Linking(digests);
    cl = new ClDriver(directory.toolchainFiles(), digests);
    all =
        List.of(
            cl,
            new GnuDriver(
                List.of(new Clang(), new Gcc(directory.sideRecords())),
                directory.toolchainFiles(),
                digests));
    variables = all.stream().flatMap(driver -> driver.variables().all()).distinct().toList();
  }

  private static String kindIn(Settings settings) {
    return settings.get(Setting.COMPILER_FAMILY);
  }

  /** Whether the user has said what the compiler is. */
  static boolean isChosen(Settings settings) {
    return !kindIn(settings).equals(TracedFamily.AUTOMATIC);
  }

  Inputs inputsOf(Job job) {
    for (TracedFamily family : traced) {
      if (family.takes(job.call, kindIn(job.settings))) {
        return new TracedInputs(job, family);
      }
    }
    // A prefix may run it where no tracer sees it.
    boolean isLink =
        job.settings.get(Setting.CACHE_LINKS)
            && !job.hasPrefix()
            && !cl.takes(job.call)
            && linking.takes(job.call, kindIn(job.settings));
    return isLink ? new TracedInputs(job, linking) : new ScannedInputs(job, variables);
  }

  /** Throws {@link Bypass} if the call is not one that can be scanned. */
  Driver of(Call call, Settings settings) {
    return all.stream()
        .filter(
            driver ->
                isChosen(settings) ? driver.kinds().contains(kindIn(settings)) : driver.takes(call))
        .findFirst()
        .orElseThrow(() -> new Bypass(Reason.UNKNOWN_COMPILER, call.arguments().get(0)));
  }
}
