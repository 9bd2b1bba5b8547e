package dev.once.endtoend.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The tarball that has its own Java. "make test-standalone" builds it, and the old system. */
class StandaloneTarball {
  private static final Path TARGET = Path.of("target").toAbsolutePath();

  @RegisterExtension static final Machine machine = new Machine();

  private static final Installation ON_OLD_SYSTEM =
      new Installation(machine, "any where", "unshare -rm ./enter");

  /** The old system has no Java, and none of this machine's libraries or programs. */
  @BeforeAll
  static void unpack() {
    machine.environment.remove("JAVA_HOME");
    machine.succeed(
        """
        ln -s '%s'/once-$(once --version | cut -d' ' -f2)-linux-x86_64-standalone.tar.gz tarball
        mkdir 'any where'; tar -xzf tarball -C 'any where' --strip-components=1
        mkdir -p old/{proc,dev,tmp,lib64} "old$HOME" 'old%1$s/old-system-tools'
        cp -a '%1$s'/old-system/*/sysroot/lib64/* old/lib64
        cp -L '%1$s'/old-system/lib/lib{stdc++.so.6,gcc_s.so.1} old/lib64
        """
            .formatted(TARGET));
    machine.write(
        "enter",
        """
        #!/bin/sh -e
        tools='%s/old-system-tools'
        for shared in /proc /dev "$tools"; do mount --rbind "$shared" "old$shared"; done
        mount --bind "$HOME" "old$HOME"
        PATH=$tools/bin exec /usr/bin/unshare --root=old --wd="$HOME" "$@"
        """
            .formatted(TARGET));
  }

  @Test
  void isSmallerThan90Megabytes() {
    assertThat(Long.parseLong(machine.succeed("stat -Lc %s tarball").strip()))
        .isLessThan(90_000_000);
  }

  @Test
  void worksOnGlibc228WithoutJava() {
    assertThat(ON_OLD_SYSTEM.succeed("! command -v java; /lib64/libc.so.6"))
        .doesNotContain("/java")
        .contains("version 2.28");
    ON_OLD_SYSTEM.assertSharesAResultQuietly("gcc");
  }

  @Test
  void startsFromItsArchives() {
    ON_OLD_SYSTEM.assertUsesItsArchives();
  }

  @Test
  void worksQuietlyWithStaleArchivesAndCanRenewThem() {
    // As in a copy that has not kept the times.
    machine.succeed("cp -R 'any where' copy");
    Installation copy = new Installation(machine, "copy", "");
    copy.assertSharesAResultQuietly("gcc");
    machine.succeed("copy/lib/once/archive-classes.sh");
    copy.assertUsesItsArchives();
  }

  /** Only the commands are taken from the file, and so not its server. */
  @ParameterizedTest
  @ValueSource(strings = {"github-actions", "gitlab-ci"})
  void theCommandsOfACiExampleInstallItAndBuild(String example) {
    machine.write(
        "commands.py",
        """
        import sys, yaml
        file = yaml.safe_load(open(sys.argv[1]))
        lines = [step.get('run', '') for step in file['jobs']['build']['steps']] if 'jobs' in file else file['build']['script']
        for line in lines:
            print(line.replace('/usr/local', '"$HOME/local"'))
            print('export $(cat "$GITHUB_ENV") PATH="$(cat "$GITHUB_PATH"):$PATH"')
        """);
    machine.write(
        example + "/CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.20)\nproject(p C)\nadd_library(m m.c)\n");
    machine.write(example + "/m.c", "int a;\n");
    String printed =
        machine.succeed(
            """
            /usr/bin/python3 commands.py '%s/../ci/%s.yaml' > commands
            cd %2$s; mkdir local temporary; touch path variables
            export HOME=$PWD PATH=$PWD/local/bin:/usr/bin:/bin ONCE_DIR=$PWD/cache DOWNLOADS='file://%1$s'
            export RUNNER_TEMP=$PWD/temporary GITHUB_PATH=$PWD/path GITHUB_ENV=$PWD/variables GITHUB_STEP_SUMMARY=$PWD/summary
            source ../commands 2>&1
            readlink /proc/$(once agent status | grep -oP 'pid \\K\\d+')/exe; once agent stop
            """
                .formatted(TARGET, example));
    assertThat(printed).contains("1 miss", "/lib/once/runtime/bin/java");
  }
}
