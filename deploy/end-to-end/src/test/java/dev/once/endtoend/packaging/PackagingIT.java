package dev.once.endtoend.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import dev.once.tools.process.ServerProcess;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each way to install, built from a clone and run where there is no checkout. */
class PackagingIT {
  private static final Path PROJECT = Path.of("..").toAbsolutePath().normalize();

  private static final String DPKG =
      "PATH=$PATH:/usr/sbin:/sbin dpkg --root=\"$PWD/%s\" --log=dpkg.log --force-not-root --force-depends --force-script-chrootless";

  @RegisterExtension static final Machine machine = new Machine();

  /**
   * The repository is made from the working tree, so that the test sees what is not yet committed.
   */
  @BeforeAll
  static void buildFromAClone() {
    machine.environment.put("PATH", System.getenv("PATH"));
    machine.succeed(
        """
        git init -q --bare origin.git
        git --git-dir=origin.git --work-tree='%s' add -A
        git --git-dir=origin.git --work-tree='%1$s' -c user.name=test -c user.email=test@example.com commit -qm test
        git clone -q "file://$PWD/origin.git" clone
        make -C clone install tarball deb PREFIX="$PWD/made" MVN='mvn -B -o -Dmaven.repo.local=%s'
        mkdir unpacked; tar -C unpacked -xzf clone/deploy/target/once-*.tar.gz; mv unpacked/once-* 'moved here'
        mkdir -p root/var/lib/dpkg/updates; : > root/var/lib/dpkg/status
        mv clone/deploy/target/once_*.deb once.deb
        %s -i once.deb
        rm -rf clone origin.git
        """
            .formatted(PROJECT, System.getProperty("maven.repository"), DPKG.formatted("root")));
    machine.environment.put("PATH", "/usr/bin:/bin");
  }

  @ParameterizedTest
  @ValueSource(strings = {"made", "moved here", "root/usr"})
  void compilesAndHasItsManual(String prefix) {
    String out =
        machine.succeed(
            """
            PATH="$PWD/%s/bin:$PATH"; share="$PWD/%1$s/share"
            once clear; once stats --zero; echo 'int a;' > m.c; once gcc -c m.c; once gcc -c m.c
            once stats --json; once agent stop
            groff -man -ww -Tascii -P-cbou "$share/man/man1/once.1" 2>&1
            """
                .formatted(prefix));
    assertThat(out)
        .contains("\"hits\" : 1,", "ONCE CLUSTER DRAIN", "--replace-after")
        .doesNotContain("troff:");

    String completed =
        machine
            .run(
                "source '"
                    + prefix
                    + "/share/bash-completion/completions/once'; COMP_LINE='once server --max-s'; COMP_WORDS=($COMP_LINE); COMP_CWORD=2; _complete_once; echo $COMPREPLY")
            .out();
    assertThat(completed).isEqualTo("--max-size\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"made", "moved here", "root/usr"})
  void startsFromItsArchives(String prefix) {
    new Installation(machine, prefix, "").assertUsesItsArchives();
  }

  @Test
  void installsLinksForThisMachineAndPacksOnlyThoseThatAnyHas() {
    assertThat(machine.succeed("realpath made/lib/once/bin/gcc"))
        .isEqualTo(machine.home + "/made/bin/once\n");
    assertThat(machine.succeed("cd 'moved here'/lib/once/bin; ls; realpath cc"))
        .isEqualTo("c++\ncc\n" + machine.home + "/moved here/bin/once\n");
  }

  @Test
  void theDebsLinksFollowTheCompilersThatAreInstalled() {
    String control =
        "Version: 1\nArchitecture: all\nMaintainer: test\nDescription: test\nPackage: ";
    machine.write("compiler/DEBIAN/control", control + "compiler\n");
    // dpkg runs no trigger of a package whose dependencies are missing.
    machine.write(
        "base/DEBIAN/control",
        control + "base\nProvides: java17-runtime-headless, libc6, libstdc++6\n");
    machine.write("compiler/usr/bin/arm-none-eabi-gcc", "#!/bin/sh\n");
    String dpkg = DPKG.formatted("other");
    String links = " >/dev/null; ls other/usr/lib/once/bin";
    machine.succeed(
        "for p in base compiler; do chmod 755 $p/DEBIAN; dpkg-deb -b $p; done; mkdir -p other/var/lib/dpkg/updates; : > other/var/lib/dpkg/status");

    assertThat(machine.succeed(dpkg + " -i base.deb once.deb" + links)).isEmpty();
    assertThat(machine.succeed(dpkg + " -i compiler.deb" + links)).isEqualTo("arm-none-eabi-gcc\n");
    assertThat(machine.succeed(dpkg + " -r compiler" + links)).isEmpty();
    machine.succeed(dpkg + " -i compiler.deb; " + dpkg + " -r once; test ! -e other/usr/lib/once");
  }

  @Test
  void needsNoGlibcAfter228() {
    String check = "'" + PROJECT + "/deploy/scripts/check-natives.sh' 'moved here' ";
    assertThat(machine.succeed(check + "2.28"))
        .contains("libonce.so: libc.so.6 GLIBC_", "libonce-pages.so: libc.so.6 GLIBC_");
    assertThat(machine.run(check + "2.3").err()).contains("libonce.so needs GLIBC");
  }

  @Test
  void theUnitIsValidAndHardenedAndItsCommandServes() throws IOException {
    machine.succeed(
        "sed -E \"s# /(etc|var)/# $PWD/root/\\1/#g; s#=/usr/#=$PWD/root/usr/#\" root/lib/systemd/system/once-server.service > once-server.service");
    assertThat(machine.run("systemd-analyze verify --man=no ./once-server.service"))
        .isEqualTo(new Machine.Ran(0, "", ""));
    // Exposure is rated from 0 to 100, and a plain unit has over 90.
    machine.succeed("systemd-analyze security --offline=true --threshold=20 ./once-server.service");

    ProcessBuilder command =
        machine.builder(
            machine.home,
            "exec $(sed -n 's/^ExecStart=//p' once-server.service) --listen 127.0.0.1:0 --http 127.0.0.1:0");
    try (ServerProcess server = new ServerProcess(command, machine.home.resolve("server.log"))) {
      assertThat(server.metric("once_writable")).isOne();
      machine.succeed("test -f root/var/lib/once/FORMAT");
    }
  }
}
