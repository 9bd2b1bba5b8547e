package dev.once.endtoend.reports;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.builds.Tally;
import dev.once.core.client.Credentials;
import dev.once.core.client.Endpoint;
import dev.once.core.wire.Tls;
import dev.once.endtoend.harness.Browser;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.PutBuildRequest;
import dev.once.proto.v1.ReportsGrpc;
import dev.once.tools.process.EtcdProcess;
import dev.once.tools.process.LocalCluster;
import io.grpc.StatusException;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The report's page and the dashboard, in a browser. */
class PagesIT {
  private static final String MARKUP = "<img src=x onerror=alert(1)>";

  @RegisterExtension static final Machine machine = new Machine();
  private static Browser browser;

  @BeforeAll
  static void startBrowser() {
    browser = new Browser(machine);
  }

  @AfterAll
  static void stopBrowser() {
    browser.close();
  }

  private static String signedIn(Server server, String token) {
    return server.http.replace("//", "//anyone:" + token + "@") + "/";
  }

  @Test
  void theReportIsOneFileInWhichMarkupStaysText() throws IOException {
    machine.write(MARKUP + ".c", "int odd;\n");
    machine.succeed(
        "export ONCE_BUILD_ID=odd ONCE_BUILD_LABEL='</script><b>x'; for o in 1 1 2; do once gcc -O$o '-I</td>'$o -DX=value$o -c ./\\<*.c; done; once report --html report.html");

    assertThat(browser.open(machine.home.resolve("report.html").toUri().toString()))
        .contains("</script><b>x", MARKUP + ".c", "-I</td>2", "-DX changed", "33.3%")
        .doesNotContain("value2");
    assertThat(browser.count("img, main b b")).isZero();
    String light = browser.find("body").getCssValue("background-color");
    browser.setDark(true);
    assertThat(browser.find("body").getCssValue("background-color")).isNotEqualTo(light);
    browser.photograph("report");
    browser.setDark(false);
  }

  @Test
  void anyNodeShowsTheBuildsThatATokenMaySee() throws IOException {
    String main = machine.addToken("--role write main");
    String pull = machine.addToken("--role write --scope pr pull");
    String other = machine.addToken("--role write --namespace other other");
    try (EtcdProcess etcd = new EtcdProcess(machine.home, "http", List.of());
        Server first =
            new Server(
                machine,
                "--tokens tokens --replicas 1 --peer-timeout 30s --dir a --etcd http://127.0.0.1:"
                    + etcd.port);
        Server second =
            new Server(
                machine,
                "--tokens tokens --peer-timeout 30s --dir b --etcd http://127.0.0.1:" + etcd.port);
        Endpoint client = first.connect(main)) {
      LocalCluster.awaitRepaired(first.grpc, new Credentials(main, "", Tls.NONE), 2);
      assertThat(machine.succeed("curl -s " + first.http)).contains("needs a token");
      assertThat(browser.open(signedIn(first, main)))
          .contains("No builds yet", second.grpc)
          .doesNotContain("NaN");
      browser.photograph("empty");

      String build =
          "echo 'int a;' > a.c; export ONCE_REMOTE="
              + first.grpc
              + "; ONCE_BUILD_ID=%s ONCE_TOKEN=%s once gcc -c a.c; once flush; once clear; once agent stop";
      machine.succeed(build.formatted("nightly", main));
      machine.succeed(build.formatted("nightly", main));
      machine.succeed(build.formatted("'" + MARKUP + "'", pull));
      sendLargeBuild(client);

      for (Server node : List.of(first, second)) {
        assertThat(browser.open(signedIn(node, main)))
            .contains(
                "2 builds",
                "nightly",
                "50,000",
                "version.h changed",
                "trusted results",
                "20,000 calls a second")
            .doesNotContain(MARKUP, "scope pr");
      }
      browser.photograph("dashboard");
      browser.click("nightly");
      assertThat(browser.text()).contains("50%", "Server hit", "1 to 2 of 2");
      browser.click("All builds");
      browser.click("large");
      assertThat(browser.text()).contains("1 to 50 of 50,000");
      browser.photograph("large");
      browser.click("Source");
      assertThat(browser.find("main > section:last-child tbody td").getText())
          .isEqualTo("src/unit0.cc");
      browser.find("input").sendKeys("unit4999");
      assertThat(browser.text()).contains("1 to 11 of 11");

      assertThat(machine.succeed("curl -su x:" + pull + " " + second.http))
          .contains("nightly", "onerror");
      assertThat(machine.succeed("curl -su x:" + other + " " + second.http))
          .doesNotContain("nightly", "onerror");
    }
  }

  private static void sendLargeBuild(Endpoint client) throws IOException {
    long start = System.currentTimeMillis() - 3_600_000;
    Tally tally = new Tally();
    for (int part = 0; part < 10; part++) {
      BuildPart.Builder records = BuildPart.newBuilder();
      for (int unit = 5000 * part; unit < 5000 * (part + 1); unit++) {
        CompileRecord.Builder record =
            records
                .addRecordsBuilder()
                .setSource("src/unit" + unit + ".cc")
                .setStartMillis(start + 20L * unit)
                .setBytes(40_000);
        if (unit % 7 == 0) {
          record
              .setOutcome(CompileRecord.Outcome.OUTCOME_MISS)
              .setMillis(2000)
              .addCausesBuilder()
              .setKind("header")
              .setSummary("version.h changed");
        } else {
          record
              .setOutcome(CompileRecord.Outcome.OUTCOME_REMOTE_HIT)
              .setMillis(9)
              .setSavedMillis(2000);
        }
        tally.add(record.build());
      }
      try {
        ReportsGrpc.newBlockingV2Stub(client.channel())
            .putBuild(
                PutBuildRequest.newBuilder()
                    .setPart(records)
                    .setSummary(
                        tally
                            .summary(5)
                            .setBuild("large")
                            .setLabel("large")
                            .setMachine("test")
                            .setParts(part + 1))
                    .build());
      } catch (StatusException e) {
        throw new IOException(e);
      }
    }
  }
}
