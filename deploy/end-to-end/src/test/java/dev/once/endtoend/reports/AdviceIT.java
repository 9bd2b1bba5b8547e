package dev.once.endtoend.reports;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Follows each piece of advice. */
class AdviceIT extends DifferentialTest {
  /**
   * The command runs in {@code $A} and then in {@code $B}, where it must hit after the step. For a
   * path, they are build directories of two checkouts, and {@code $R} is the checkout.
   *
   * @param words a few of each remedy that is due, with "|" between them
   * @param step may give {@code $COMMAND} a new value
   */
  record Row(String words, String setUp, String command, String step) {
    List<String> remedies() {
      return Stream.of(words.split("\\|")).map(Row::remedyWith).toList();
    }

    private static String remedyWith(String words) {
      List<String> found = REMEDIES.stream().filter(text -> text.contains(words)).toList();
      assertThat(found).as(words).hasSize(1);
      return found.get(0);
    }

    @Override
    public String toString() {
      return words + ": " + command;
    }
  }

  private static final List<String> REMEDIES =
      Stream.concat(
              Stream.of(Remedy.values()).map(remedy -> remedy.text),
              Stream.of(Reason.values()).map(Reason::remedy))
          .filter(text -> !text.isEmpty())
          .distinct()
          .toList();

  private static final String SCRIPT =
      """
      A=. B=. RA=. RB=.
      echo 'int f(int *p) { return *p + 1; }' > m.c; echo 'int p(void);' > p.h
      checkouts() {
        A=$1 B=$2 RA=a/p RB=b/p
        mkdir -p {a,b}/p/.git $A $B
        for r in $RA $RB; do touch $r/.git/HEAD; cp m.c p.h $r; done
      }
      marked() { touch $A/CMakeCache.txt $B/CMakeCache.txt; }
      compile() { (export R=$TOP/$2; cd $1; shift 2; "$@" bash -ec "$COMMAND"); }
      reports() { once stats; echo '<>'; once doctor gcc || true; echo '<>'; }
      counts() { once stats --json | grep -oE '"(misses|uncacheable)" ?: ?[0-9]+'; }
      COMMAND='%s'
      %s
      [ $A = $B ] || compile $A $RA
      once stats --zero >/dev/null
      compile $B $RB once run -- 2>&1 || true; echo '<>'
      reports
      # So that no result from before the step can hit.
      for f in $(find . -name m.c); do echo 'int more = 1;' >> $f; done
      for f in $(find . -name p.h); do echo 'int q(void);' >> $f; done
      %s
      compile $A $RA
      before=$(counts)
      compile $B $RB once run -- 2>&1; echo '<>'
      reports
      [ "$(counts)" = "$before" ] || echo 'No hit.'
      """;

  private static final String GCC = "once gcc -c m.c";
  private static final String PLAIN = "COMMAND='" + GCC + "'";
  private static final String TIME = "echo 'const char *t = %s;' >> m.c";
  private static final String NO_TIME = "sed -i /__TIME/d m.c";

  private static final String OWN_CACHE =
      "export ONCE_DIR=$TOP/own; trap 'ONCE_DIR=$TOP/own once agent stop >/dev/null' EXIT";

  private static final String ALIKE = "checkouts a/p/build b/p/build; marked";
  private static final String DEEPER = "checkouts a/p/build b/p/out/debug; marked";
  private static final String SET = "export ONCE_PREFIX_MAP=true";
  private static final String SAME_DEPTH = "B=b/p/other; mkdir $B; marked";
  private static final String DEPENDENCY =
      "; mkdir -p far/{a,b}; echo 'static int d(int *p) { return *p + 1; }' | tee far/{a,b}/d.h >/dev/null"
          + "; echo 'int e(int *p) { return d(p); }' | tee -a {a,b}/p/m.c >/dev/null"
          + "; sed -i '1i #include <d.h>' {a,b}/p/m.c";
  private static final String FAR = " -I$TOP/far/$(basename $(dirname $R)) -c $R/m.c";
  private static final String UNITY = "echo \"#include \\\"$R/m.c\\\"\" > u.c; ";

  static Stream<Row> bypasses() {
    return Stream.of(
        new Row("Compile one source", "echo 'int n;' > n.c", GCC + " n.c", PLAIN),
        new Row("files to read", "", "once gcc -xc -c - -o m.o < m.c", PLAIN),
        new Row(
            "write to ordinary",
            "",
            "once gcc -S m.c -o /dev/stderr 2>/dev/null",
            "COMMAND='once gcc -S m.c -o m.s'"),
        new Row("only once", "", GCC + " -o m.o -o n.o", PLAIN),
        new Row(
            "directly in front",
            "printf '#!/bin/sh\\nexec \"$@\"\\n' > between; chmod +x between",
            "once ./between gcc -c m.c",
            PLAIN + "; export ONCE_PREFIX_COMMAND=$TOP/between"),
        new Row(
            "the option's value",
            "printf '#!/bin/sh\\nfor a; do shift; case $a in --model|model.c) ;; *) set -- \"$@\" \"$a\";; esac; done\\nexec gcc \"$@\"\\n' > my-gcc; chmod +x my-gcc",
            "once ./my-gcc --model model.c -c m.c -o m.o",
            "export ONCE_PLAIN_OPTIONS=--model_"),
        new Row("Leave the option out", "", GCC + " -fdump-tree-original", PLAIN),
        new Row("Unset", "export DEPENDENCIES_OUTPUT=m.d", GCC, "unset DEPENDENCIES_OUTPUT"),
        new Row(
            "without prefix_command",
            "printf '#!/bin/sh\\nexec gcc \"$@\"\\n' > my-gcc; chmod +x my-gcc; export ONCE_PREFIX_COMMAND=env",
            "once ./my-gcc -c m.c",
            "unset ONCE_PREFIX_COMMAND"),
        new Row(
            "more simply", "echo \"-DA='a\\\\b'\" > args", GCC + " @args", "echo -DA=ab > args"),
        new Row(
            "Name the module",
            "echo 'export module a;' > a.cppm; echo 'import a;' > m.c; $CXX -std=c++20 --precompile a.cppm",
            "once $CXX -std=c++20 -fmodule-file=a.pcm -xc++ -c m.c",
            "COMMAND=${COMMAND/=a.pcm/=a=a.pcm}"),
        new Row(
            "header again",
            "clang -xc-header p.h -o p.pch; echo 'int o;' >> p.h",
            "once clang -include-pch p.pch -c m.c",
            "clang -xc-header p.h -o p.pch"),
        new Row(
            "without the precompiled",
            "clang -xc-header p.h -o p.h.pch; touch first.h",
            "once clang -include first.h -include p.h -c m.c",
            "rm p.h.pch"),
        new Row("SOURCE_DATE_EPOCH", TIME.formatted("__TIME__"), GCC, "export SOURCE_DATE_EPOCH=1"),
        new Row("SOURCE_DATE_EPOCH", "export SOURCE_DATE_EPOCH=soon", GCC, "SOURCE_DATE_EPOCH=1"),
        new Row(
            "use of the time",
            TIME.formatted("__TIMESTAMP__") + "; export SOURCE_DATE_EPOCH=1",
            GCC,
            NO_TIME),
        new Row(
            "name out",
            "printf '.macro take f\\n.incbin \"\\\\f\"\\n.endm\\ntake p.h\\n' > m.s",
            "once gcc -c m.s",
            "echo '.incbin \"p.h\"' > m.s"),
        new Row(
            "Make the profile",
            "echo 'int main(void) { return 0; }' >> m.c",
            GCC + " -O1 -fprofile-use",
            "gcc -O1 -fprofile-generate -c m.c; gcc -fprofile-generate m.o; ./a.out"),
        new Row(
            "more memory",
            "yes '/* a line that makes the file large */' | head -n 300000 >> m.c; mkdir -p small/bin"
                + "; printf '#!/bin/sh\\nexec %s/bin/java $(cat %s/memory) \"$@\"\\n' $JAVA_HOME $TOP > small/bin/java"
                + "; chmod +x small/bin/java; echo -XX:MaxRAM=192m > memory; export JAVA_HOME=$TOP/small"
                + "; "
                + OWN_CACHE,
            GCC,
            "echo > memory; once agent stop >/dev/null"),
        new Row("Correct it", "echo 'prefix_map = \"maybe\"' > .once.toml", GCC, "rm .once.toml"),
        new Row("extra_files", "export ONCE_EXTRA_FILES=$TOP/extra", GCC, "touch extra"),
        new Row(
            "free some space",
            OWN_CACHE + "; mkdir own; touch own/store",
            GCC,
            "ONCE_DIR=$HOME/cache"));
  }

  static Stream<Row> paths() {
    return Stream.of(
        new Row("PREFIX_MAP", DEEPER + DEPENDENCY, "once gcc -g" + FAR, SET),
        new Row("PREFIX_MAP", DEEPER, "once gcc -c $(realpath --relative-to=. $R/m.c)", SET),
        new Row("PREFIX_MAP", ALIKE, UNITY + "once clang -g -c $PWD/u.c -o u.o", SET),
        new Row(
            "PREFIX_MAP", ALIKE + "; export ONCE_PREFIX_COMMAND=env", "once gcc -g -c $R/m.c", SET),
        new Row(
            "PREFIX_MAP",
            ALIKE + "; echo 'prefix_map = true' > a/p/.once.toml",
            "once clang -fsanitize=undefined -c $R/m.c",
            "cp a/p/.once.toml b/p"),
        new Row(
            "PREFIX_MAP",
            "checkouts a/o b/far/o; marked" + DEPENDENCY,
            "once gcc -fsanitize=undefined" + FAR,
            SET),
        new Row(
            "PREFIX_MAP|same depth", DEEPER, "once gcc -flto -c $R/m.c", SET + "; " + SAME_DEPTH),
        new Row("PREFIX_MAP", ALIKE, "once gcc -g -include $R/p.h -c $R/m.c", SET),
        new Row("same depth", DEEPER + "; " + SET, "once clang --coverage -c $R/m.c", SAME_DEPTH),
        new Row(
            "same depth",
            DEEPER + "; " + SET,
            UNITY + "once clang -g -c $PWD/u.c -o u.o",
            SAME_DEPTH),
        new Row(
            "PREFIX_MAP|each dependency",
            ALIKE + DEPENDENCY,
            "once gcc --coverage" + FAR,
            SET
                + "; mv far/a a/d; mv far/b b/d; COMMAND='once gcc --coverage -I$(dirname $R)/d -c $R/m.c'"),
        new Row(
            "PREFIX_MAP|#include lines",
            "checkouts a/p/build b/p/build",
            UNITY + "once gcc -g -c $PWD/u.c -o u.o",
            SET + "; COMMAND=${COMMAND/'$R'/..}"),
        new Row(
            "PREFIX_MAP|header written",
            ALIKE,
            "once clang -xc-header -c $R/p.h -o $R/p.pch",
            SET + "; COMMAND='once clang -xc-header -c $R/p.h -o p.pch'"),
        new Row(
            "PREFIX_MAP|that value",
            ALIKE,
            "once gcc -g -DDATA=\\\"$R/data\\\" -c $R/m.c",
            SET + "; COMMAND=${COMMAND/'$R/data'/data}"),
        new Row(
            "relative paths to|same depth",
            DEEPER,
            "once clang -E $R/m.c -o m.i",
            SAME_DEPTH + "; COMMAND=${COMMAND/'$R'/..}"),
        new Row(
            "same paths",
            ALIKE + "; " + SET,
            "once gcc --coverage -flto -c $R/m.c",
            "COMMAND='rm -rf $TOP/w; cp -a $R $TOP/w; R=$TOP/w; cd $R/build; '$COMMAND"));
  }

  @ParameterizedTest
  @MethodSource({"bypasses", "paths"})
  void followingItGainsTheHit(Row row) {
    String script = SCRIPT.formatted(row.command(), row.setUp(), row.step());
    List<String> printed = List.of(project(Family.RECENT_CLANG).sh(script).split("<>\n", -1));
    assertThat(printed).hasSize(7).last().as(printed::toString).isEqualTo("");
    for (String report : printed.subList(0, 3)) {
      assertThat(REMEDIES.stream().filter(report::contains))
          .as(report)
          .containsExactlyInAnyOrderElementsOf(row.remedies());
    }
    assertThat(printed.get(3)).contains("1 hit");
    for (String report : printed.subList(3, 6)) {
      assertThat(report).doesNotContain(REMEDIES).doesNotContain("bypassed the", "missed only");
    }
  }

  @Test
  void everyRemedyHasARow() {
    assertThat(Stream.concat(bypasses(), paths()).flatMap(row -> row.remedies().stream()))
        .containsAll(REMEDIES);
  }

  @Test
  void advisesTheEpochOnlyToACompilerThatHonoursIt() {
    Project p = project(Family.CLANG).write("m.c", "const char *t = __TIME__;\n");
    boolean honours = p.sh("SOURCE_DATE_EPOCH=1 clang -E m.c").contains("00:00:01");
    assertThat(p.sh("once run -- once clang -c m.c 2>&1"))
        .contains((honours ? Remedy.SET_EPOCH : Remedy.WITHOUT_TIME).text);
  }

  @Test
  void namesACauseWithoutARemedyOnceMoreThanATenthBypass() {
    Project p =
        project(Family.GCC).write("m.c", "int main(void) { return 0; }\n").write("n.i", "int n;\n");
    String reports =
        "once stats --zero >/dev/null; once run -- sh -c '"
            + "for i in $(seq %d); do once gcc -c m.c; done; once gcc m.o -o m"
            + "; once gcc -c -x c /dev/null; once gcc -E n.i"
            + "' 2>&1; once stats; once doctor gcc; once stats --json";
    assertThat(p.sh(reports.formatted(9))).doesNotContain("bypassed the cache");
    String printed = p.sh(reports.formatted(8));
    assertThat(printed.split("1 of 9 compiles bypassed the cache, .*: n.i is already past", -1))
        .hasSize(5);
    assertThat(printed).doesNotContain(REMEDIES);
    assertThat(machine.stats().required("advice")).hasSize(1);
  }
}
