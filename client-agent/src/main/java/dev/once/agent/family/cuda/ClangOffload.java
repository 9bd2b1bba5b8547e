package dev.once.agent.family.cuda;

import dev.once.agent.call.Call;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.ThisMachine;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.family.gnu.OptionReader;
import dev.once.agent.family.gnu.TracedCommand;
import dev.once.agent.family.gnu.TracedGnuFamily;
import dev.once.agent.os.Environment;
import dev.once.agent.os.PathNames;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Clang as it compiles CUDA, HIP or SYCL, by itself or behind {@code hipcc}. */
public final class ClangOffload extends TracedGnuFamily {
  private static final Pattern CLANG = Pattern.compile(".*clang.*|ic?p?x|dpcpp");
  private static final Pattern OFFLOADS =
      Pattern.compile("(?s)[^-].*\\.(cu|hip)|-x(cuda|hip)|-fsycl");
  private static final Pattern NAMES_GPU = Pattern.compile("--(offload-arch|amdgpu-target)=.+");
  private static final String VARIABLES =
      "(CUDA(?!_VISIBLE)|HIP(?!_VISIBLE)|HCC|HSA|ROCM|ROCCLR|AMD_|DEVICE_LIB|SYCL|INTEL_|PERL).*";

  public ClangOffload() {
    super("hipcc", "hipcc", VARIABLES);
  }

  @Override
  public boolean takes(Call call, String kind) {
    List<String> words = call.arguments();
    String name = PathNames.baseName(words.get(0));
    if (super.takes(call, kind)) {
      return true;
    }
    for (int i = 1; i < words.size(); i++) {
      String word = words.get(i - 1).equals("-x") ? "-x" + words.get(i) : words.get(i);
      // Every compile comes by here, and few of its words could match.
      if ((word.endsWith("cu")
              || word.endsWith("cuda")
              || word.endsWith("hip")
              || word.endsWith("sycl"))
          && OFFLOADS.matcher(word).matches()) {
        return kind.equals("clang") || (kind.equals(AUTOMATIC) && CLANG.matcher(name).matches());
      }
    }
    return false;
  }

  @Override
  public TracedUnit read(Call call, OptionHints hints, FileView files) {
    List<String> words = TracedCommand.expand(call.arguments(), files);
    TracedCommand command = new TracedCommand();
    command.addAll(new OptionReader(words, hints));
    if (suitsMachine(call, words)) {
      command.add(TracedCommand.notingMachine(call));
    }
    // Clang makes the unit's identifier from the source's real path and the whole command.
    command.add(new Option("", String.join("\0", words), List.of(), Set.of(Effect.EMBEDS_COMMAND)));
    return command.toClangUnit("Clang for devices", call, TracedUnit.Habits.INTERPRETED);
  }

  /** Unless it is told of a GPU, hipcc compiles for those that the machine has. */
  private static boolean suitsMachine(Call call, List<String> words) {
    Environment environment = call.environment();
    boolean isTold =
        environment.nonEmpty("HCC_AMDGPU_TARGET").isPresent()
            || words.stream().anyMatch(NAMES_GPU.asMatchPredicate());
    return (!isTold && !CLANG.matcher(PathNames.baseName(call.arguments().get(0))).matches())
        || ThisMachine.isAskedForIn(
            String.join(
                " ",
                environment.assignments(
                    List.of("HCC_AMDGPU_TARGET", "HIPCC_COMPILE_FLAGS_APPEND"))));
  }
}
