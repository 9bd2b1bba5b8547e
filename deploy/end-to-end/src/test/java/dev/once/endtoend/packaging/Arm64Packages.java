package dev.once.endtoend.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The packages for arm64, under qemu-user. "make test-arm64" builds them. */
class Arm64Packages {
  private static final Path DEPLOY = Path.of("").toAbsolutePath();
  private static final String EMULATED =
      "'%s/scripts/arm64-run.sh' '%1$s/target/arm64-root'".formatted(DEPLOY);

  @RegisterExtension static final Machine machine = new Machine();

  @BeforeAll
  static void unpack() {
    machine.succeed(
        """
        version=$(once --version | cut -d' ' -f2); made='%s/target/once'
        mkdir tarball standalone
        tar -xzf "$made-$version-linux-aarch64.tar.gz" -C tarball --strip-components=1
        tar -xzf "$made-$version-linux-aarch64-standalone.tar.gz" -C standalone --strip-components=1
        ln -s "${made}_${version}_arm64.deb" once.deb; dpkg-deb -x once.deb deb
        """
            .formatted(DEPLOY));
  }

  @Test
  void holdNothingForAnotherProcessor() {
    assertThat(
            machine.succeed(
                "find tarball standalone deb -type f -exec readelf -h {} + 2>/dev/null | grep -oP 'Machine: +\\K.*' | sort -u"))
        .isEqualTo("AArch64\n");
    assertThat(machine.succeed("dpkg-deb -f once.deb Architecture")).isEqualTo("arm64\n");
  }

  @Test
  void needNoGlibcAfter228ButForJava() {
    machine.succeed("'" + DEPLOY + "/scripts/check-natives.sh' tarball 2.28");
  }

  @ParameterizedTest
  @ValueSource(strings = {"tarball", "deb/usr", "standalone"})
  void shareAResult(String prefix) {
    Installation installation =
        new Installation(
            machine, prefix, EMULATED + (prefix.equals("standalone") ? " env -u JAVA_HOME" : ""));
    installation.assertUsesItsArchives();
    installation.assertSharesAResultQuietly("aarch64-linux-gnu-gcc");
  }
}
