package dev.once.endtoend.packaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.Resources;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Machine.Ran;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The commands of the GitHub action and of the GitLab template, under a stand-in for each service.
 */
class CiCachesIT {
  private final Machine machine = new Machine();

  @BeforeEach
  void prepare() throws IOException {
    machine.environment.put("PATH", "/usr/bin:/bin");
    machine.write(
        "runner.py",
        Resources.toString(Resources.getResource(CiCachesIT.class, "ci-runner.py"), UTF_8));
    machine.write(
        "project/CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.20)\nproject(p C)\ninclude(CheckIncludeFile)\ncheck_include_file(stdio.h H)\nadd_library(m a.c b.c)\n");
    machine.write("project/a.c", "int a;\n");
    machine.write("project/b.c", "int b;\n");
    machine.succeed(
        "mkdir -p once/bin; ln -s '%s' once/bin; tar -czf once.tar.gz once"
            .formatted(Machine.ONCE));
  }

  @AfterEach
  void close() {
    machine.close();
  }

  private Ran job(String service, int run, String preparation) {
    return machine.run(
        """
        cp -R project checkout-%2$d; cd checkout-%2$d
        digest=$(sha256sum < ~/once.tar.gz | cut -c-64); %3$s
        INPUT_SHA256=$digest ONCE_SHA256=$digest /usr/bin/python3 ~/runner.py %1$s '%4$s' %2$d file://$HOME/once.tar.gz 2>&1
        """
            .formatted(service, run, preparation, Path.of("ci").toAbsolutePath()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"github", "gitlab"})
  void theNextJobHitsOnWhatAFailedOneCompiled(String service) {
    Ran failed =
        job(service, 1, "echo 'add_custom_target(t ALL false DEPENDS m)' >> CMakeLists.txt");
    assertThat(failed.out())
        .contains("Built target m", "Deleted 0 objects")
        .doesNotContain("Traceback");
    assertThat(failed.status()).isOne();

    Ran next =
        job(service, 2, "echo 'int c;' >> b.c; export INPUT_TRIM=--unused ONCE_TRIM=--unused");
    assertThat(next.out())
        .containsPattern("Deleted [1-9]")
        // The check hits, and so does a.c.
        .containsPattern("(?im)^ *from the server +2\\b")
        .containsPattern("(?im)^ *misses +1\\b")
        .doesNotContain("once: ", "untrimmed");
    assertThat(next.status()).as(next::out).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"github", "gitlab"})
  void aTarballWithAnotherDigestIsNotRun(String service) {
    Ran ran = job(service, 1, "digest=$(sha256sum < a.c | cut -c-64)");

    assertThat(ran.out())
        .containsAnyOf("does not have the digest", "did NOT match")
        .doesNotContain("Built target", "Traceback");
    assertThat(ran.status()).isOne();
  }
}
