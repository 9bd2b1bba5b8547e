package dev.once.endtoend.families;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What a traced program has suited to one machine's hardware must not hit on another. */
class HardwareIT {
  private static final List<String> SUITED =
      List.of(
          "once bin/icx -xHost",
          "once bin/icx -fast",
          "once bin/icx -mcpu=native+crc",
          "ICXCFG=$PWD/host.cfg once bin/icx",
          "once bin/nvcc -Xcompiler '-march=native -O2'",
          "once bin/hipcc",
          "HIPCC_COMPILE_FLAGS_APPEND=-march=native once bin/hipcc --offload-arch=gfx906");

  private static final List<String> GENERAL =
      List.of(
          "once bin/icx -ffast-math -Inative_code",
          "once bin/hipcc --offload-arch=gfx906",
          "HCC_AMDGPU_TARGET=gfx906 once bin/hipcc");

  @AutoClose private final Machine machine = new Machine();

  /** Each of these programs writes the boot's id and the GPUs in use, as if it had asked. */
  private void install() {
    for (String name : List.of("icx", "nvcc", "hipcc")) {
      machine.write(
          "bin/" + name,
          """
          #!/bin/sh
          cat m.c $ICXCFG /proc/sys/kernel/random/boot_id > m.o
          echo "$CUDA_VISIBLE_DEVICES" >> m.o
          """);
    }
    machine.write("m.c", "int m;\n");
    machine.write("host.cfg", "-O2\n-xHost\n");
    machine.write("other-boot", "another machine\n");
    machine.succeed("chmod +x bin/*; sleep 0.1");
  }

  @Test
  void hitsOnAnotherMachineOnlyWithoutSuchOptions() {
    install();
    machine.write("suited", script(SUITED));
    machine.write("general", script(GENERAL));
    String here = machine.succeed("cat /proc/sys/kernel/random/boot_id");
    machine.succeed("sh -e suited; sh -e general; sh -e suited");
    assertThat(machine.count("hits")).as(machine::log).isEqualTo(SUITED.size());
    machine.succeed("once agent stop");

    assertThat(elsewhere("suited")).isEqualTo("another machine\n".repeat(SUITED.size()));
    assertThat(elsewhere("general")).isEqualTo(here.repeat(GENERAL.size()));
  }

  @Test
  void findsClangTidysOptionForTheHardwareWhereverItIsGiven() {
    machine.write("other-boot", "another machine\n");
    machine.write("m.c", "int m;\n");
    machine.write("config/m.c", "int m;\n");
    machine.write("config/.clang-tidy", "ExtraArgs: [-march=native]\n");
    machine.write("flags/m.c", "int m;\n");
    machine.write("flags/compile_flags.txt", "-march=native\n");
    machine.write(
        "tidy",
        Stream.of("m.c --", "--extra-arg=-march=native m.c --", "config/m.c --", "flags/m.c")
            .map(words -> "once clang-tidy --checks=-*,misc-unused-parameters " + words + "\n")
            .collect(Collectors.joining()));
    machine.succeed("sleep 0.1; sh -e tidy; sh -e tidy");
    assertThat(machine.count("hits")).as(machine::log).isEqualTo(4);
    machine.succeed("once stats --zero; once agent stop");

    elsewhere("tidy");
    assertThat(machine.count("hits")).isOne();
  }

  @Test
  void missesOnceOtherGpusAreChosen() {
    install();
    String compile = "once bin/nvcc -arch=native -c m.c; tail -1 m.o; ";
    assertThat(
            machine.succeed(
                "export CUDA_VISIBLE_DEVICES=0; "
                    + compile.repeat(2)
                    + "CUDA_VISIBLE_DEVICES=1; "
                    + compile))
        .isEqualTo("0\n0\n1\n");
    assertThat(machine.count("hits")).isOne();
  }

  /** It prints the boot's id that each result has. */
  private static String script(List<String> commands) {
    return String.join(
        "",
        commands.stream()
            .map(command -> "rm -f m.o; " + command + " -c m.c; tail -2 m.o | head -1\n")
            .toList());
  }

  private String elsewhere(String script) {
    return machine.succeed(
        "unshare -rm sh -ec 'mount --bind other-boot /proc/sys/kernel/random/boot_id; sh -e %s; once agent stop > /dev/null'"
            .formatted(script));
  }
}
