package dev.once.agent.family.front;

import dev.once.agent.call.Call;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.family.gnu.OptionReader;
import dev.once.agent.family.gnu.ResponseFiles;
import dev.once.agent.family.gnu.TracedCommand;
import dev.once.agent.family.gnu.TracedGnuFamily;
import java.util.ArrayList;
import java.util.List;

/**
 * Intel's {@code icx} and {@code icpx}. As wrappers, they would have to preprocess for every hit.
 */
public final class Intel extends TracedGnuFamily {
  private static final String VARIABLES =
      "_*(INTEL|IC_|ICP?XCFG|DPCPP|SYCL|GXX_|XMAIN_).*|(MKL|TBB|IPP|IPPCRYPTO|DAAL|PSTL|GCC|VT_)ROOT";

  public Intel() {
    super("icx", "icx|icpx|icx-cc|dpcpp", VARIABLES);
  }

  @Override
  public TracedUnit read(Call call, OptionHints hints, FileView files) {
    List<String> words = new ArrayList<>(TracedCommand.expand(call.arguments(), files));
    for (String variable : List.of("__INTEL_PRE_CFLAGS", "__INTEL_POST_CFLAGS")) {
      words.addAll(ResponseFiles.split(call.environment().get(variable).orElse("")));
    }
    TracedCommand command = new TracedCommand();
    command.addAll(new OptionReader(words, hints));
    return command.toClangUnit("Intel's compiler", call, TracedUnit.Habits.NONE);
  }
}
