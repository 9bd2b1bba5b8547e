package dev.once.agent.key;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.once.agent.call.files.Trace;
import dev.once.agent.os.Environment;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TracedProcessesTest {
  private static TracedProcesses of(
      String program, Trace.Kind kind, String path, String... variables) {
    return new TracedProcesses(
        new Trace(List.of(new Trace.Access(kind, "", path, program, false))),
        new Environment(List.of(variables)));
  }

  @Test
  void takesASmallProgramWithACompilersNameForAStranger() {
    assertThat(ProgramKind.of("/usr/bin/x86_64-linux-gnu-gcc-12", 1 << 20))
        .isEqualTo(ProgramKind.TOOL);
    assertThat(ProgramKind.of("/usr/bin/clang-tidy", 1 << 20)).isEqualTo(ProgramKind.FRONT_END);
    assertThat(ProgramKind.of("/usr/bin/clang-tidy", 1 << 14)).isEqualTo(ProgramKind.STRANGER);
    assertThat(ProgramKind.of("/usr/bin/hostname", 1 << 20)).isEqualTo(ProgramKind.STRANGER);
  }

  @Test
  void seesTheZoneWhereverTheVariablesPutIt() throws IOException {
    of("/bin/cat", Trace.Kind.READ, "/zones/Here").requireTimeless(false);
    for (String variable : List.of("TZDIR=/zones", "TZ=:/zones/Here")) {
      assertThatIOException()
          .isThrownBy(
              () ->
                  of("/bin/date", Trace.Kind.READ, "/zones/Here", variable).requireTimeless(true));
    }
  }

  @Test
  void refusesACompilerWhoseUseOfTheZoneWouldNotShow(@TempDir Path directory) throws IOException {
    String compiler =
        Files.write(directory.resolve("cc1"), new byte[ProgramKind.SMALLEST_COMPILER]).toString();
    of(compiler, Trace.Kind.READ, "/m.c").requireTimeless(false);
    of(compiler, Trace.Kind.READ, "/lib/libc.so.6", "TZ=UTC").requireTimeless(false);
    assertThatIOException()
        .isThrownBy(() -> of(compiler, Trace.Kind.READ, "/m.c", "TZ=UTC").requireTimeless(false));
  }

  @Test
  void notesWhoAsksForTheMachine() {
    assertThat(of("/bin/grep", Trace.Kind.READ, "/proc/cpuinfo").askedForMachine(false)).isTrue();
    assertThat(of("/bin/grep", Trace.Kind.READ, "/proc/self/maps").askedForMachine(false))
        .isFalse();
    assertThat(of("/bin/uname", Trace.Kind.ASKED_MACHINE, "").askedForMachine(false)).isTrue();
    assertThat(of("/bin/bash", Trace.Kind.ASKED_MACHINE, "").askedForMachine(false)).isFalse();
  }
}
