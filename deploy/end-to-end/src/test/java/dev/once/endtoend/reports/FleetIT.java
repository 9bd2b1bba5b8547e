package dev.once.endtoend.reports;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.Streams;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * The jobs of a main branch and of a pull request, and a laptop that asks the server about them.
 */
class FleetIT {
  private static final String HITS = "once_requests_total{front=\"once\",outcome=\"hit\"}";
  private static final int UNITS = 14;

  @RegisterExtension static final Machine machine = new Machine();
  private static Server server;
  private static double hitsOfColdJob;

  @BeforeAll
  static void build() throws IOException {
    machine.environment.put("MAIN", machine.addToken("--role write main"));
    machine.environment.put("PULL", machine.addToken("--role write --scope pr pull"));
    machine.environment.put("ONCE_TOKEN", machine.addToken("--role read laptop"));
    server = new Server(machine, "--tokens tokens");
    machine.environment.put("ONCE_REMOTE", server.grpc);
    machine.write(
        "fleet.sh",
        """
        git() { command git -c user.name=t -c user.email=t@example.com "$@"; }
        edit() { echo "$2" >> "app/$1"; git -C app commit -qam "$1"; }
        # RUN NAME OPTIONS, in a new checkout and with an empty cache.
        job() (
          git clone -q app "ci-$1-$2"; cd "ci-$1-$2"; git remote set-url origin https://example.com/acme/app
          export GITHUB_RUN_ID=$1 GITHUB_RUN_ATTEMPT=1 GITHUB_JOB=$2 GITHUB_REPOSITORY=acme/app GITHUB_REF_NAME=main
          export GITHUB_SHA=$(git rev-parse HEAD) ONCE_BUILD_MACHINE=runner-$2 ONCE_TOKEN=${TOKEN:-$MAIN} OPTIONS=$3
          once run -- sh -c 'for u in u*.c; do once gcc $OPTIONS -Iinc -c $u; done' 2> ../"$1-$2.log"
          once clear
        )
        """);
    machine.succeed(
        """
        . fleet.sh; git init -qb main app; mkdir app/inc
        echo 'int version = 1;' > app/inc/version.h; echo '#include "version.h"' > app/inc/all.h
        for n in $(seq 60); do echo "extern int v$n;" > app/inc/s$n.h; echo "#include <s$n.h>"; done > app/inc/many.h
        for n in $(seq %d); do
          echo "int own$n = 1;" > app/inc/own$n.h
          printf '#include <many.h>\\n#include <own%%s.h>\\n' $n > app/u$n.c
        done
        for n in 1 2 3; do echo '#include <all.h>' >> app/u$n.c; done; echo '#include <version.h>' >> app/u4.c
        git -C app add .; git -C app commit -qm first
        job 1 release -O1; job 1 debug -g
        """
            .formatted(UNITS));
    double before = server.metric(HITS);
    machine.succeed(". fleet.sh; job 2 debug -g");
    hitsOfColdJob = server.metric(HITS) - before;
    machine.succeed(
        """
        . fleet.sh
        edit inc/version.h 'int second;'; job 3 release -O1
        for n in $(seq 12); do edit inc/own$n.h "int more$n;"; done; job 4 release -O1
        edit inc/version.h 'int third;'; job 5 release -O1
        edit u9.c '#include <stdio.h>
        #define A(n) int f##n(int x) { for (int i = 0; i < x; i++) x += printf("%d", i * n); return x; }
        '"$(for n in $(seq 300); do echo "A($n)"; done)"
        edit u8.c 'const char *built = __TIME__;'
        TOKEN=$PULL GITHUB_HEAD_REF=topic GITHUB_BASE_REF=main job 6 release -O1
        """);
    machine.environment.put("ONCE_DIR", machine.home.resolve("laptop").toString());
  }

  @AfterAll
  static void stop() {
    machine.run("ONCE_DIR=$HOME/cache once agent stop");
    server.close();
  }

  private static JsonNode json(String command) throws IOException {
    return new ObjectMapper().readTree(machine.succeed(command));
  }

  private static JsonNode api(String path) throws IOException {
    return json(
        "curl -s -H \"Authorization: Bearer $ONCE_TOKEN\" '" + server.http + "/api/" + path + "'");
  }

  @Test
  void eachJobIsABuildThatKnowsWhereItComesFrom() throws IOException {
    JsonNode listed = json("once builds --json");
    assertThat(listed.get("builds").findValuesAsText("build"))
        .containsExactly(
            "github-5-1-release",
            "github-4-1-release",
            "github-3-1-release",
            "github-2-1-debug",
            "github-1-1-debug",
            "github-1-1-release");
    assertThat(api("builds")).isEqualTo(listed);
    String commit = machine.succeed("git -C ci-2-debug rev-parse --short=8 HEAD").strip();
    assertThat(machine.succeed("once builds --job debug --limit 1").lines().skip(1))
        .singleElement()
        .asString()
        .containsPattern(
            "^github-2-1-debug .* acme/app +main +"
                + commit
                + " +debug +runner-debug +- +0.0% +14 ");
    assertThat(machine.succeed("ONCE_TOKEN=$PULL once builds --project app --branch topic"))
        .contains("github-6-1-release", " pr ");
    assertThat(machine.succeed("once builds --branch topic")).isEqualTo("No build matches.\n");
    assertThat(machine.run("once builds --since yesterday").err()).contains("--since must be");
  }

  @Test
  void anyMachineReportsOnABuildAndItsCausesAddUp() throws IOException {
    JsonNode report = json("once report --json --build github-4-1-release");
    assertThat(api("builds/github-4-1-release")).isEqualTo(report);
    assertThat(report.get("causes").findValuesAsText("summary"))
        .hasSize(12)
        .allMatch(summary -> summary.matches("inc/own\\d+.h changed"));
    assertThat(machine.succeed("once report --build github-4-1-release"))
        .contains("job release", "12 misses", "other causes: 2 units");
    assertThat(machine.succeed("once report --job debug"))
        .contains(
            "Build github-2-1-debug",
            "the checkout's path differs: 14 units",
            "Set ONCE_PREFIX_MAP=true");
    assertThat(machine.succeed("once report --build github-1-1")).contains("28 misses");

    JsonNode all = api("builds?job=release");
    assertThat(all.get("causes").findValues("units").stream().mapToInt(JsonNode::asInt).sum())
        .isEqualTo(all.at("/totals/misses").asInt())
        .isEqualTo(UNITS + 4 + 12 + 4);
    assertThat(machine.run("once report --build github-6-1-release").err())
        .contains("there is no record of a build github-6-1-release");
    assertThat(api("builds/github-6-1-release").get("error").asText())
        .startsWith("There is no build");
    assertThat(api("builds?limit=many").get("error").asText()).startsWith("limit must be");
  }

  @Test
  void theTimelineHasEachCallOnALaneOfItsMachine() throws IOException {
    JsonNode trace = json("once report --build github-1-1 --trace t.json; cat t.json");
    assertThat(api("builds/github-1-1/trace")).isEqualTo(trace);
    List<JsonNode> calls =
        Streams.stream(trace.get("traceEvents"))
            .filter(event -> event.get("ph").asText().equals("X"))
            .toList();
    assertThat(calls).hasSize(2 * UNITS).allMatch(call -> call.get("dur").asLong() > 0);
    assertThat(calls.stream().map(call -> call.get("pid")).distinct()).hasSize(2);
    Map<JsonNode, Long> ends = new HashMap<>();
    for (JsonNode call : calls) {
      assertThat(call.get("ts").asLong())
          .isGreaterThanOrEqualTo(ends.getOrDefault(call.get("tid"), 0L));
      ends.put(call.get("tid"), call.get("ts").asLong() + call.get("dur").asLong());
    }
  }

  @Test
  void aPullRequestIsSetBesideTheMainBranchsLatestOfItsJob() throws IOException {
    String compare = "ONCE_TOKEN=$PULL once report --build github-6-1-release --compare ";
    JsonNode comparison = json(compare + "--json");
    assertThat(comparison.at("/base/build").asText()).isEqualTo("github-5-1-release");
    assertThat(comparison.get("slower").findValuesAsText("source")).containsExactly("u9.c");
    assertThat(comparison.get("newly_uncacheable").findValuesAsText("source"))
        .containsExactly("u8.c");
    assertThat(machine.succeed(compare + "--markdown --max-drop 0%"))
        .contains(
            "**The hit rate rose by 20.9 points", "| Misses | 1 | 4 |", "| Slower to compile |");

    Machine.Ran slower = machine.run(compare + "--max-growth 20%");
    assertThat(slower.status()).isOne();
    assertThat(slower.err()).containsPattern("takes \\d+% longer, more than 20%");
    Machine.Ran fallen =
        machine.run("once report --build github-4-1-release --compare --max-drop 50%");
    assertThat(fallen.status()).isOne();
    assertThat(fallen.out()).contains("Base: Build github-3-1-release");
    assertThat(fallen.err()).contains("the hit rate fell by 57.1 points, more than 50%");
    assertThat(
            api("builds/github-4-1-release/compare?with=github-1-1-debug").at("/base/job").asText())
        .isEqualTo("debug");

    Machine.Ran first = machine.run("once report --build github-1-1-debug --compare --max-drop 0%");
    assertThat(first.status()).isZero();
    assertThat(first.err()).contains("There is no trusted build of the job debug on main");
  }

  @Test
  void headersAreRankedOverTheBuilds() throws IOException {
    JsonNode ranking = json("once headers --json");
    assertThat(api("headers")).isEqualTo(ranking);
    assertThat(ranking.get("headers")).hasSize(13);
    assertThat(machine.succeed("once headers"))
        .containsPattern(
            "took.\n\ninc/version.h: .*, in 8 misses of 2 builds\n  included by 4 units: .*\n  3 of them through inc/all.h\n")
        .contains("3 other headers");
  }

  @Test
  void theLogOfAJobThatMissedForItsPathSaysWhatHelps() {
    assertThat(machine.succeed("cat 2-debug.log"))
        .contains(
            "14 of 14 compiles missed only because the checkout's path differs. Set ONCE_PREFIX_MAP=true");
    assertThat(machine.succeed("cat 1-debug.log 3-release.log"))
        .doesNotContain("PREFIX_MAP", "option");
  }

  @Test
  void metricsCountCompiles() throws IOException {
    String compiles = "once_compiles_total{builds=\"%s\",cause=\"%s\",outcome=\"%s\"}";
    assertThat(hitsOfColdJob).isZero();
    assertThat(server.metric(compiles.formatted("trusted", "path", "miss"))).isEqualTo(UNITS);
    assertThat(server.metric(compiles.formatted("trusted", "header", "miss"))).isEqualTo(20);
    assertThat(server.metric(compiles.formatted("trusted", "none", "remote_hit"))).isEqualTo(22);
    assertThat(server.metric(compiles.formatted("scoped", "time", "uncacheable"))).isOne();
  }

  @Test
  void aLaptopThatHasOnlyHitsExplainsItsFirstEditWithoutTheServer() {
    String out =
        machine.succeed(
            """
            . fleet.sh; git clone -q ci-5-release mine; cd mine; export ONCE_DIR=$HOME/cache ONCE_SHARE_REPORTS=false ONCE_TOKEN=$MAIN
            export GITHUB_JOB=release; once stats --zero > /dev/null
            for u in u*.c; do once gcc -O1 -Iinc -c $u; done; once stats --json | grep scans_spared
            echo 'int mine;' >> inc/own7.h; ONCE_REMOTE= once gcc -O1 -Iinc -c u7.c; once explain u7.c
            """);
    assertThat(out).doesNotContain("\"scans_spared\" : 0").contains("inc/own7.h changed");
  }

  @Test
  void aCompilerThatWaitsCostsAndSavesNothing() throws IOException {
    machine.write(
        "slow/gcc", "#!/bin/sh\ncase $* in *idle.c*) sleep 1;; esac\nexec /usr/bin/gcc \"$@\"\n");
    JsonNode report =
        json(
            "export ONCE_REMOTE= ONCE_BUILD_ID=idle; echo 'int a;' > idle.c; sleep 0.1; for i in 1 2; do once slow/gcc -c idle.c; done; once report --json");
    JsonNode miss = report.at("/units/0");
    assertThat(miss.get("cpu_millis").asLong())
        .isPositive()
        .isLessThan(miss.get("millis").asLong() - 900);
    assertThat(report.at("/totals/miss_millis")).isEqualTo(miss.get("cpu_millis"));
    assertThat(report.at("/totals/saved_millis").asLong())
        .isLessThanOrEqualTo(miss.get("cpu_millis").asLong());
  }
}
