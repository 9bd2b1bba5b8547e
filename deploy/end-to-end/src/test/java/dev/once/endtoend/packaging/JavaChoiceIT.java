package dev.once.endtoend.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The Java and the archive that the launcher takes, as a Java that prints its command shows. */
class JavaChoiceIT {
  @RegisterExtension static final Machine machine = new Machine();

  private static final String ARCHIVE = "-XX:SharedArchiveFile=/proc/self/fd/4/agent.jsa";
  private static final String CACHE = "-XX:AOTCache=/proc/self/fd/4/agent-25.0.3.aot";

  @BeforeEach
  void install() {
    machine.succeed(
        """
        rm -rf bin lib; mkdir -p bin lib/once; cp '%s' bin; cd lib/once
        touch -d 2020-01-01 a.jar; touch -d 2021-01-01 b.jar agent.jsa agent-25.0.3.aot
        """
            .formatted(Machine.ONCE));
  }

  private static void installJava(String home, String version) {
    machine.write(home + "/bin/java", "#!/bin/sh\necho \"$0 $*\"\n");
    machine.write(home + "/release", "JAVA_VERSION=\"" + version + "\"\n");
  }

  private static String commandWith(String version) {
    installJava("java", version);
    return machine.succeed("JAVA_HOME=$HOME/java bin/once token");
  }

  @Test
  void anInstallationsOwnJavaComesFirst() {
    assertThat(commandWith("17.0.15")).startsWith(machine.home + "/java/bin/java ");
    installJava("lib/once/runtime", "25.0.3");
    assertThat(commandWith("17.0.15"))
        .startsWith(machine.home + "/lib/once/runtime/bin/java ")
        .contains(CACHE);
  }

  @Test
  void aCacheIsOnlyForTheJavaThatMadeIt() {
    assertThat(commandWith("25.0.3")).contains(CACHE, "java24.options").doesNotContain(ARCHIVE);
    assertThat(commandWith("25.0.4")).contains(ARCHIVE, "java24.options").doesNotContain("AOT");
    assertThat(commandWith("21.0.8")).contains(ARCHIVE).doesNotContain("AOT", "java24.options");
  }

  @Test
  void aCacheOfOtherJarsIsPassedOver() {
    machine.succeed("touch lib/once/a.jar");
    assertThat(commandWith("25.0.3")).contains(ARCHIVE).doesNotContain("AOT");
    machine.succeed("touch -d 2019-01-01 lib/once/*.jar; rm lib/once/agent.jsa");
    assertThat(commandWith("25.0.3")).doesNotContain("AOT", "SharedArchiveFile");
  }
}
