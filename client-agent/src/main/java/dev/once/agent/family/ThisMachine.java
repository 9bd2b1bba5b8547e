package dev.once.agent.family;

import dev.once.agent.os.Environment;
import dev.once.agent.os.RawFiles;
import java.util.List;
import java.util.regex.Pattern;

/** For a traced program that suits its output to the hardware, which no trace of files shows. */
public final class ThisMachine {
  /** They choose among the machine's GPUs. */
  public static final List<String> VARIABLES =
      List.of("CUDA_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES", "ROCR_VISIBLE_DEVICES");

  /** Intel's {@code -fast} has stood for {@code -xHost} among others. */
  private static final Pattern OPTION =
      Pattern.compile(
          "(?i)(?:(?<![^=,\\s\"'])|(?<=:-))(native|-x ?host|-fast)(?![^,+;)}\\]\\\\\\s\"'])");

  private ThisMachine() {}

  /** Whether a text of options has one such as {@code -march=native}. */
  public static boolean isAskedForIn(String options) {
    return OPTION.matcher(options).find();
  }

  /** Holds until the machine restarts. */
  public static String identity(Environment environment) {
    return RawFiles.bootId() + String.join(" ", environment.assignments(VARIABLES));
  }
}
