package dev.once.tools.differential;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.tools.compare.Subject;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runs the tool on launchers whose faults are known. */
class DifferentialIT {
  private static final String HONEST = "exec \"$@\"";

  /** Takes an object from an earlier compile in the same directory, whatever has changed since. */
  private static final String STALE =
      """
      "$@" || exit
      mkdir -p "$ONCE_DIR$PWD"
      for object in obj/*.o; do
        [ -f "$object" ] || continue
        kept=$ONCE_DIR$PWD/${object#obj/}
        if [ -f "$kept" ]; then cat "$kept" >"$object"; else cp "$object" "$kept"; fi
      done
      """;

  @TempDir Path directory;

  private final StringWriter output = new StringWriter();

  private Path launcher(String name, String compile) throws IOException {
    Path file = directory.resolve(name);
    Files.writeString(
        file,
        """
        #!/bin/sh
        case $1 in
          agent | flush) exit ;;
          stats) exec echo '{"hits": 0, "remote_hits": 0, "misses": 0, "uncacheable": 0,
            "uncacheable_reasons": {}, "auto_pch_uses": 0}' ;;
        esac
        """
            + compile);
    return Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }

  private int run(Path launcher, String options) {
    List<String> words = new ArrayList<>(List.of(options.split(" ", -1)));
    words.addAll(List.of(launcher.toString(), "--failures", directory.toString()));
    PrintWriter writer = new PrintWriter(output, true);
    return Subject.commandLine(new Differential())
        .setOut(writer)
        .setErr(writer)
        .execute(words.toArray(String[]::new));
  }

  private static int statusOf(Path script, Path launcher) throws IOException, InterruptedException {
    return new ProcessBuilder(script.toString(), launcher.toString())
        .redirectErrorStream(true)
        .redirectOutput(ProcessBuilder.Redirect.DISCARD)
        .start()
        .waitFor();
  }

  @Test
  void catchesAStaleLauncherWithAScriptThatTellsItFromAnHonestOne()
      throws IOException, InterruptedException {
    Path stale = launcher("stale", STALE);
    assertThat(run(stale, "--compilers gcc --seed 1 --steps 1 --trials 25")).isOne();
    assertThat(output.toString()).contains("1 differences", ".o differs", "is shrunk");
    Path script = directory.resolve("gcc-1.sh");
    assertThat(statusOf(script, stale)).isOne();
    assertThat(statusOf(script, launcher("honest", HONEST))).isZero();
  }

  @Test
  void failsARunWithoutHits() throws IOException {
    assertThat(run(launcher("honest", HONEST), "--compilers gcc --steps 1")).isOne();
    assertThat(output.toString())
        .contains(
            "0 differences",
            "vacuous, with no hit\n",
            "vacuous, with no hit of a link\n",
            "vacuous, with no hit with prefix_map in a new checkout");
  }

  @ParameterizedTest
  @CsvSource({
    "--steps 0, --steps must be at least 1",
    "--compilers clang-tidy --themes moves, none of them is for clang-tidy",
    "--jobs 0, --jobs must be from 1",
    "--compilers tcc, is not gcc or clang",
    "--compilers gcc-999, gcc-999 is not on PATH"
  })
  void namesABadOption(String options, String complaint) throws IOException {
    assertThat(run(launcher("honest", HONEST), options)).isEqualTo(2);
    assertThat(output.toString()).contains(complaint);
  }
}
