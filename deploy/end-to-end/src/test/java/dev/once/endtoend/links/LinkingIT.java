package dev.once.endtoend.links;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Project;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Links, beside the bare compiler's. */
class LinkingIT extends DifferentialTest {
  private static Project program(Family family) {
    Project p =
        project(family)
            .write(".git/HEAD", "")
            .write(
                "m.c",
                "#include <unistd.h>\nint f(void);\nint main(int count, char **words) { sleep(count > 1 ? 60 : 0); return f(); }\n")
            .write("f.c", "int f(void) { return V; }\n")
            .write(
                "tools.sh",
                "library() { gcc -fPIC -DV=$1 -c f.c; mkdir -p ${2%/*}; rm -f $2; case $2 in *.a) ar rcs$3 $2 f.o;; *) gcc -shared f.o -o $2 $3;; esac; }");
    p.sh("$CC -c m.c; . ./tools.sh; library 1 late/libf.a");
    return p;
  }

  private static void change(Project p, String script) {
    p.sh(". ./tools.sh; " + script);
  }

  @ParameterizedTest
  @ValueSource(strings = {"bfd", "gold", "lld", "mold"})
  void aLibraryThatChangesAppearsOrGoesIsNoticed(String linker) {
    Project p = program(Family.GCC);
    String link =
        "$CC -fuse-ld="
            + linker
            + " m.o -Learly -L. -Llate -lf -o p -Wl,-Map=p.map -Wl,--dependency-file=p.dep";
    p.cachesLink(link);
    change(p, "touch unrelated.o libunrelated.a");
    p.linkHits(link);
    change(p, "library 2 late/libf.a");
    p.linkMisses(link);
    assertThat(p.sh("once explain p")).contains("a miss, linked", "late/libf.a changed");
    change(p, "library 3 late/libf.so");
    p.linkMisses(link);
    change(p, "library 4 ./libf.a");
    p.linkMisses(link);
    change(p, "library 5 early/libf.a");
    p.linkMisses(link);
    change(p, "rm early/libf.a");
    assertThat(p.compare(link)).startsWith("link ");
    assertThat(p.sh("./p || echo $?")).isEqualTo("4\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "library 1 thin/libf.a T | m.o thin/libf.a | gcc -DV=2 -c f.c",
        "echo 'INPUT(late/libf.a)' > all.ld | m.o all.ld | library 2 other/libf.a; echo 'INPUT(other/libf.a)' > all.ld",
        "echo '{ local: *; };' > v.map | -shared f.o -Wl,--version-script=v.map | echo '{ global: f; };' > v.map",
        "echo m.o f.o > words | @words | echo f.o m.o > words",
        "echo -z now > words | m.o f.o -Wl,@words | echo -z lazy > words",
        "export LD_RUN_PATH=/a | m.o f.o | export LD_RUN_PATH=/b",
        "mkdir own; gcc -print-file-name=libm.so.6 > at; cp $(cat at) own/libm.so | m.o f.o -Lown -Wl,--no-as-needed -lm | library 2 own/libm.so",
        "echo 'int g(void); int f(void) { return g(); }' > f2.c; sed s/f/g/ f.c > g.c; mkdir deep; gcc -shared -DV=1 g.c -o deep/libg.so; gcc -shared f2.c -Ldeep -lg -o libf.so | m.o libf.so -Wl,-rpath-link=deep | library 1 deep/libg.so",
        "echo '#define V 1' > v.h | -include v.h m.c f.c | echo '#define V 2' > v.h",
      })
  void whateverTheLinkerReadsIsAnInput(String setUp, String arguments, String edit) {
    Project p = program(Family.GCC);
    String link = "$CC " + arguments + " -o p";
    apply(p, setUp);
    p.cachesLink(link);
    apply(p, edit);
    assertThat(p.compare(link)).isIn("link miss", "compile_failed");
  }

  private static void apply(Project p, String step) {
    if (step.startsWith("export ")) {
      p.export(step.substring("export ".length()));
    } else {
      change(p, step);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "GCC, -flto=2 -flto-partition=1to1, bfd",
    "GCC, -flto=2 -g -gsplit-dwarf -frandom-seed=1, gold",
    "GCC, -flto=auto, mold",
    "CLANG, -flto, bfd",
    "CLANG, -flto=thin -g -gsplit-dwarf, lld",
    "CLANG, -flto=thin, mold"
  })
  void optimisingWhileLinkingHits(Family family, String options, String linker) {
    Project p = program(family).export("F='-O2 " + options + "'");
    String link = "$CC $F -fuse-ld=" + linker + " m.o f.o -o p";
    p.sh("$CC $F -DV=1 -c m.c f.c");
    // GCC's debug information names a temporary file, so no two links of it are the same.
    if (family == Family.GCC && options.contains("-g ")) {
      assertThat(p.outcomeOf(link + "; mkdir first; mv p p.*.dwo first")).isEqualTo("link miss");
      assertThat(p.outcomeOf(link + "; for f in first/*; do cmp $f ${f#*/} || exit; done"))
          .isEqualTo("link hit");
      assertThat(p.lastRun().status()).isZero();
    } else {
      p.cachesLink(link);
    }
    p.sh("$CC $F -DV=2 -c f.c");
    assertThat(p.outcomeOf(link + "; ./p")).isEqualTo("link miss");
    assertThat(p.lastRun().status()).isEqualTo(2);
  }

  /** Without a jobserver, GCC warns that it compiles the parts one by one. */
  @Test
  void ltoUsesMakesJobserverAndWarnsWithoutOne() {
    Project p =
        program(Family.GCC)
            .write("Makefile", "all:\n\t@$(PLUS)$(CC) -flto -flto-partition=1to1 m.o f.o -o p\n");
    p.sh("$CC -flto -DV=1 -c m.c f.c");
    p.cachesLink("make -j2 PLUS=+");
    assertThat(p.lastRun().err()).isEmpty();
    p.cachesLink("make");
    assertThat(p.lastRun().err()).contains("serial compilation");
    p.cachesLink("make -j2");
    p.linkHits("make -j3 PLUS=+");
    // GCC's own make then makes nothing, and the error names a temporary file.
    assertThat(p.outcomeOf("make -n -j3 PLUS=+")).isEqualTo("link");
  }

  @Test
  void ltoIsCachedBehindCompilerLinks() {
    Project p = program(Family.GCC);
    p.sh("gcc -flto -DV=1 -c m.c f.c");
    p.cachesLink("[ -z \"$LAUNCHER\" ] || PATH=$(once links):$PATH; gcc -flto=2 m.o f.o -o p");
  }

  @ParameterizedTest
  @ValueSource(strings = {"bfd", "mold"})
  void outputsGetTheModesAndNamesThatTheLinkerGives(String linker) {
    Project p = program(Family.GCC).export("L=-fuse-ld=" + linker);
    p.cachesLink("$CC $L -r m.o f.o -o r.o");
    p.cachesLink("$CC $L m.o f.o -o p");
    p.linkHits("rm p; umask 027; $CC $L m.o f.o -o p");
    p.linkHits(
        "rm p; gcc m.o f.o -o p; ./p wait & until [ /proc/$!/exe -ef p ]; do :; done; $CC $L m.o f.o -o p; [ ! /proc/$!/exe -ef p ] && kill $!");
    assertThat(p.lastRun().status()).isZero();
    // mold writes into a file that has another name, and GNU ld does not.
    p.bypasses("unsupported_output", "rm -f p twin; echo old > p; ln p twin; $CC $L m.o f.o -o p");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        ": | m.o -L$PWD/late -lf -o $PWD/p -Wl,--dependency-file=p.dep | link hit",
        ": | m.o $PWD/late/libf.a -Wl,-Map=p.map | link miss",
        ": | m.o f.o -Wl,-rpath,$PWD/late | link miss",
        ": | m.o f.o -Wl,-rpath,\\$ORIGIN/late | link hit",
        "library 1 late/libf.so | m.o $PWD/late/libf.so | link miss",
        "echo text > data | m.o f.o -Wl,-z,noexecstack,-b,binary $PWD/data -Wl,-b,default | link miss",
        "ar rcsT thin.a $PWD/f.o | m.o thin.a | link miss",
        "echo 'int main(void) { extern char *gets(char *); return !gets(0); }' > w.c; gcc -c w.c | $PWD/w.o | link hit",
        ": | -DV=1 m.c f.c | link hit",
        ": | -DV=1 -g m.c f.c | link miss",
        "gcc -flto -DV=1 -c m.c f.c | -flto m.o f.o | link hit",
      })
  void anotherCheckoutHitsOnlyIfTheBytesAreTheSame(String setUp, String arguments, String outcome) {
    Project p = program(Family.GCC);
    change(p, setUp + "; mkdir ../moving; cp -a . ../moving/; mv ../moving other");
    p.linkMisses("$CC " + arguments);
    assertThat(p.compare("cd other; $CC " + arguments)).isEqualTo(outcome);
  }

  /**
   * The second checkout, or build directory, has another name below the directory that is mapped.
   */
  @ParameterizedTest
  @CsvSource({
    "$TOP, .git/HEAD, link miss",
    "$PWD, .git/HEAD, link hit",
    "$TOP, CMakeCache.txt, link miss"
  })
  void whatAPrefixMapLeavesOfARootIsKeyed(String mapped, String marker, String outcome) {
    Project p = program(Family.GCC).write("a/" + marker, "").write("b/" + marker, "");
    p.sh("cp m.c f.c a; cp m.c f.c b");
    String from = marker.startsWith(".git") ? "$PWD" : "$TOP";
    String link = "$CC -g -DV=1 -fdebug-prefix-map=%s=. %s/m.c %2$s/f.c".formatted(mapped, from);
    p.linkMisses("cd a; " + link);
    assertThat(p.compare("cd b; " + link)).isEqualTo(outcome);
  }

  @Test
  void aThinArchiveOutsideTheCheckoutStillLeadsIntoIt() {
    Project p = program(Family.GCC).write("a/.git/HEAD", "");
    p.sh("cp m.o f.o a; cp -a a b; ar rcsT thin.a $TOP/a/f.o");
    p.linkMisses("cd a; $CC m.o $TOP/thin.a");
    p.sh("gcc -DV=2 -c f.c -o a/f.o");
    p.linkMisses("cd b; $CC m.o $TOP/thin.a");
  }

  @Test
  void aScriptAmongTheInputsMayMatchTheCheckoutsName() {
    Project p =
        program(Family.GCC)
            .write("a/.git/HEAD", "")
            .write("a/s.ld", "SECTIONS { .own : { */a/f.o(.text) } } INSERT AFTER .text;\n");
    p.sh("cp m.o f.o a; cp -a a b");
    p.linkMisses("cd a; $CC -fuse-ld=lld m.o $PWD/f.o s.ld");
    p.linkMisses("cd b; $CC -fuse-ld=lld m.o $PWD/f.o s.ld");
  }

  @ParameterizedTest
  @ValueSource(strings = {"gold", "lld", "mold"})
  void anOldOutputThatTheLinkerWouldFindIsAnInput(String linker) {
    Project p =
        program(Family.GCC)
            .write("s.ld", "INPUT(-lf)\n")
            .export("L='-shared -fuse-ld=" + linker + "'");
    p.linkMisses("$CC $L m.o s.ld -L. -Llate -o libf.so");
    p.linkMisses("$CC $L m.o s.ld -L. -Llate -o libf.so");
    // The old output is there, but this link has no use for it.
    p.cachesLink("$CC $L -Wl,--whole-archive late/libf.a -Wl,--no-whole-archive -o libf.so");
  }

  @Test
  void goldMayAddToItsOldOutput() {
    Project p = program(Family.CLANG);
    for (int value : List.of(1, 2)) {
      p.sh("gcc -DV=" + value + " -c f.c -o all.o");
      p.linkMisses("$CC -fuse-ld=gold -r all.o m.o -o all.o");
    }
    p.bypasses("link", "$CC -fuse-ld=gold -no-pie -Wl,-z,norelro,--incremental m.o f.o");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        ": | -fuse-ld=gold -Llate -lf | ln -s nowhere late/libf.so | compile_failed",
        "mkdir early | -L/proc/self/cwd/early -Llate -lf | library 2 early/libf.a | link miss",
        "cp $(which ld.gold) other; library 1 own/libm.so | --ld-path=$PWD/other -Lown -lm | library 2 own/libm.so -s | link miss",
        "export LC_ALL=C.UTF-8 | f.o -Wl,-Map=p.map | export LANGUAGE=fr | link miss",
      })
  void whatNoTraceShowsIsNoticedToo(String setUp, String arguments, String edit, String outcome) {
    Project p = program(Family.CLANG);
    apply(p, setUp);
    p.linkMisses("$CC m.o " + arguments);
    apply(p, edit);
    assertThat(p.compare("$CC m.o " + arguments)).isEqualTo(outcome);
  }

  @Test
  void theLinkersResponseFilesAreReadAsItsOptions() {
    Project p = program(Family.GCC).write("words", "-Map=p.map\n");
    p.cachesLink("$CC m.o f.o -Wl,@words");
    p.write("words", "--build-id=uuid\n");
    assertThat(p.outcomeOf("$CC m.o f.o -Wl,@words")).isEqualTo("link");
  }

  @ParameterizedTest
  @CsvSource({"bfd, link hit", "lld, link hit", "mold, unsupported_output"})
  void aDefaultAclGivesTheModeThatItWouldWithTheLinker(String linker, String outcome) {
    Project p = program(Family.GCC);
    String link = "umask 077; $CC -fuse-ld=" + linker + " m.o f.o -o p";
    p.linkMisses(link);
    // This is "setfacl -dm u::rwx,g::rwx,o::rx .", which needs a package of its own.
    p.sh(
        "rm p; python3 -c \"import os, struct; os.setxattr('.', 'system.posix_acl_default', struct.pack('<I' + 3 * 'HHi', 2, 1, 7, -1, 4, 7, -1, 32, 5, -1))\"");
    assertThat(p.compare(link)).isEqualTo(outcome);
  }

  @Test
  void theDirectoryOfSplitDebugInformationGetsLlvmsMode() {
    Project p = program(Family.CLANG).export("F='-flto=thin -g -gsplit-dwarf'");
    String link = "rm -rf p_dwo; $CC $F -fuse-ld=lld m.o f.o -o p; stat -c %a p_dwo";
    p.sh("$CC $F -DV=1 -c m.c f.c");
    p.cachesLink(link);
  }

  @Test
  void prefixMapSharesACallThatCompilesWithDebugInformation() {
    Project p = program(Family.GCC).export("ONCE_PREFIX_MAP=true");
    p.sh("mkdir ../moving; cp -a . ../moving/; mv ../moving other");
    assertThat(p.outcomeOf("$CC -g -DV=1 m.c f.c")).isEqualTo("link miss");
    assertThat(p.outcomeOf("cd other; $CC -g -DV=1 m.c f.c")).isEqualTo("link hit");
    p.sh("cd other; gcc -fdebug-prefix-map=$PWD=. -g -DV=1 m.c f.c -o bare; cmp bare a.out");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "$CC -Wl,--version m.o f.o 2> /dev/null | link",
        "ONCE_CACHE_LINKS=false $CC m.o f.o | link",
        "$CC -shared f.o -Llate -L. -lf -o libf.so | link",
        "$CC m.o | compile_failed",
        "strace -f -o /dev/null $CC m.o f.o | link"
      })
  void someLinksPassThrough(String command, String reason) {
    Project p = program(Family.GCC);
    p.bypasses(reason, command);
    p.bypasses(reason, command);
  }

  @Test
  void doctorSaysWhetherTracingIsRefused() {
    assertThat(machine.succeed("once doctor gcc")).containsPattern("ok +tracing");
    assertThat(machine.succeed("strace -f -o /dev/null once doctor gcc"))
        .containsPattern("warning +tracing +it is refused here, so links pass through");
  }

  @Test
  void aLinkThatWritesMoreThanItsOutputsOrTheTimeIsNotStored() {
    Project p = program(Family.GCC).write("t.c", "const char *t = __TIME__;\n");
    for (String arguments : List.of("--coverage -DV=1 m.c f.c", "m.o f.o t.c")) {
      assertThat(List.of(p.outcomeOf("$CC " + arguments), p.outcomeOf("$CC " + arguments)))
          .containsOnly("link miss");
    }
  }

  @Test
  void linksAreCountedApartAndHitThroughAServer() throws IOException {
    Project p = program(Family.GCC);
    try (Machine host = new Machine();
        Server server = new Server(host, "")) {
      p.export("ONCE_REMOTE=" + server.grpc + " ONCE_BUILD_ID=linked");
      String build = "once run -- sh -c 'once gcc -c m.c; once gcc m.o f.o -o p' 2>&1; once clear";
      assertThat(p.sh(build)).contains("1 miss, 0 uncacheable", "1 link missed and took");
      assertThat(p.sh("rm p; " + build + "; ./p || echo $?"))
          .contains("1 hit (0 local, 1 from the server), 0 misses", "100.0% hit rate", "1 link hit")
          .endsWith("1\n");
      JsonNode totals = new ObjectMapper().readTree(p.sh("once builds --json")).get("totals");
      assertThat(
              Stream.of("hits", "misses", "link_hits", "link_misses")
                  .map(name -> totals.get(name).asInt()))
          .containsOnly(1);
      assertThat(server.metric("once_links_total{builds=\"trusted\",outcome=\"hit\"}")).isOne();
    }
  }
}
