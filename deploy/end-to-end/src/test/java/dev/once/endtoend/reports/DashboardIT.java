package dev.once.endtoend.reports;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.builds.Causes;
import dev.once.core.builds.Tally;
import dev.once.core.client.Endpoint;
import dev.once.core.store.Blobs;
import dev.once.core.store.Key;
import dev.once.endtoend.harness.Browser;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.endtoend.harness.WebServer;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.PutBuildRequest;
import dev.once.proto.v1.ReportsGrpc;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The dashboard of a fleet, in a browser. */
class DashboardIT {
  private static final long HOUR = 3_600_000;

  @RegisterExtension static final Machine machine = new Machine();
  private static Browser browser;
  private static Server server;
  private static String admin;
  private static String pull;

  @BeforeAll
  static void start() throws IOException {
    String main = machine.addToken("--role write main");
    String team = machine.addToken("--role write --namespace team team");
    pull = machine.addToken("--role write --scope pr pull");
    admin = machine.addToken("--role admin boss");
    server = new Server(machine, "--tokens tokens");
    browser = new Browser(machine);
    for (int day = 5; day > 0; day--) {
      send(main, "nightly-" + day, "nightly", "steady", day * 24L * HOUR - HOUR, 8);
      send(main, "quick-" + day, "quick", "ailing", day * 24L * HOUR - 2 * HOUR, day == 1 ? 68 : 8);
    }
    send(pull, "nightly-1", "nightly", "steady", HOUR, 100);
    send(team, "of the team", "build", "theirs", HOUR, 0);
    try (Endpoint client = server.connect(team)) {
      Blobs.put(client.store(), Key.of(new byte[Key.SIZE]), new byte[1]);
    }
  }

  @AfterAll
  static void stop() {
    browser.close();
    server.close();
  }

  /** A build of 100 units. Each of twenty headers has a twentieth of the misses. */
  private static void send(
      String token, String build, String job, String host, long age, int misses)
      throws IOException {
    long start = System.currentTimeMillis() - age;
    Tally tally = new Tally();
    BuildPart.Builder part = BuildPart.newBuilder();
    for (int unit = 0; unit < 100; unit++) {
      CompileRecord.Builder record =
          part.addRecordsBuilder()
              .setSource("src/unit" + unit + ".cc")
              .setStartMillis(start + 500L * unit)
              .setCpuMillis(2000);
      if (unit < misses) {
        record
            .setOutcome(CompileRecord.Outcome.OUTCOME_MISS)
            .setMillis(2100)
            .addCauses(
                Causes.ofHeader(
                    "inc/h" + unit % 20 + ".h", List.of(record.getSource(), "inc/all.h")));
      } else {
        record
            .setOutcome(CompileRecord.Outcome.OUTCOME_REMOTE_HIT)
            .setMillis(9)
            .setSavedMillis(2000);
      }
      tally.add(record.build());
    }
    BuildSummary.Builder summary =
        tally.summary(100).setBuild(build).setLabel(build).setMachine(host).setParts(1);
    summary
        .getProvenanceBuilder()
        .setProject("acme/app")
        .setBranch(token.equals(pull) ? "topic" : "main")
        .setCommit("0123456789abcdef")
        .setJob(job);
    try (Endpoint client = server.connect(token)) {
      ReportsGrpc.newBlockingStub(client.channel())
          .putBuild(PutBuildRequest.newBuilder().setSummary(summary).setPart(part).build());
    }
  }

  private static String address(String token, String path) {
    return server.http.replace("//", "//anyone:" + token + "@") + path;
  }

  @Test
  void aScopeIsShownWhereverItsBuildIsAndCountedApart() throws IOException {
    assertThat(browser.open(address(admin, "/")))
        .contains("Signed in as boss (admin)", "These figures are of 10 builds", "86%");
    browser.photograph("fleet");
    assertThat(browser.find(".tile:nth-child(3) b").getText()).isEqualTo("140");
    browser.find("a:has(+ .badge.scoped)").click();
    assertThat(browser.text()).contains("nightly-1", "scope pr", "Branch topic");
    browser.photograph("scoped");
    browser.click("Compare with the main branch");
    assertThat(browser.text()).contains("-92.0 points", "scope pr", "trusted");
    browser.photograph("compare");
    assertThat(browser.open(address(admin, "/?scope=pr")))
        .contains("These figures are of 1 build ")
        .doesNotContain("quick-1");
  }

  @Test
  void theCausesAddUp() {
    browser.open(address(admin, "/"));
    String units =
        "return [...document.evaluate('//section[h2=\"Top causes of misses\"]', document).iterateNext().querySelectorAll('td:nth-child(2)')].map(cell => Number(cell.textContent))";
    assertThat((List<?>) browser.run(units)).hasSize(16);
    assertThat(browser.run(units + ".reduce((a, b) => a + b)")).isEqualTo(140L);
    browser.click("Show all");
    assertThat((List<?>) browser.run(units)).hasSize(20);
  }

  @Test
  void aMachineThatHasFallenStandsOutAndTheAddressKeepsEachChoice() throws IOException {
    assertThat(browser.open(address(admin, "/")))
        .containsPattern("ailing\\sfell by 60 points\\s5 92% 32%");
    browser.choose("Machine", "ailing");
    assertThat(browser.text())
        .contains(
            "These figures are of 5 builds",
            "One column for each build",
            "100%\n50%\n0%",
            "92%\n92%\n92%\n92%\n32%");
    browser.photograph("filtered");
    browser.choose("Range", "Last 24 hours");
    assertThat(browser.text()).contains("These figures are of 1 build ");
    browser.click("quick-1");
    browser.choose("Outcome", "Miss");
    browser.click("Source");
    browser.click("Next");
    String page = browser.text();
    assertThat(page).contains("51 to 68 of 68");
    browser.click("All builds");

    assertThat(browser.back()).isEqualTo(page);
    assertThat(browser.back()).contains("These figures are of 1 build ");
    assertThat(browser.back()).contains("These figures are of 5 builds");
    assertThat(List.of(browser.chosen("Machine"), browser.chosen("Range")))
        .containsExactly("ailing", "All time");
    assertThat(browser.open(address(admin, "/?job=none"))).contains("No build matches");
  }

  @Test
  void headersHaveAPage() throws IOException {
    browser.open(address(admin, "/?job=quick"));
    browser.click("Costliest headers");
    assertThat(browser.text())
        .contains(
            "In the latest 5 builds",
            "inc/h0.h\nIncluded by 4 of 4 units through inc/all.h\n16.0 s\n8 5 4");
    browser.photograph("headers");
  }

  @Test
  void onlyAnAdminChoosesANamespace() {
    browser.open(address(admin, "/"));
    browser.choose("Namespace", "Namespace team");
    assertThat(browser.text()).contains("of the team").doesNotContain("nightly");
    browser.click("of the team");
    assertThat(browser.text()).contains("100%", "Job build");

    assertThat(browser.open(address(pull, "/")))
        .contains("Signed in as pull (write, scope pr)")
        .doesNotContain("team");
    assertThat(machine.succeed("curl -su x:" + pull + " '" + server.http + "/?namespace=team'"))
        .contains("is not for the namespace team");
    assertThat(machine.succeed("curl -si " + server.http + "/api/builds"))
        .contains("401", "www-authenticate: Basic");
  }

  @Test
  void aMissingBuildHasAPageThatLeadsOn() {
    assertThat(browser.openFailing(address(admin, "/builds/%3Cb%3Egone")))
        .contains("There is no build <b>gone.", "evicted");
    browser.click("See the builds that are kept");
    assertThat(browser.text()).contains("nightly-5");
  }

  @Test
  void aPhoneShowsRatesAndTimesAndNextLeadsToTheTop() throws IOException {
    String fits =
        "return [document.documentElement, ...document.querySelectorAll('section')].every(part => part.scrollWidth <= part.clientWidth)";
    browser.setWidth(390);
    try {
      for (String path : List.of("/", "/headers", "/builds/quick-1/compare", "/builds/quick-1")) {
        browser.open(address(admin, path));
        assertThat(browser.run(fits)).as(path).isEqualTo(true);
      }
      browser.click("Next");
      browser.photograph("phone");
      assertThat(browser.find("main > section:last-child").getText()).contains("Time", "51 to 100");
      assertThat(
              ((Number)
                      browser.run(
                          "return document.querySelector('main > section:last-child tbody').getBoundingClientRect().top"))
                  .intValue())
          .isBetween(0, 200);
      browser.open(address(admin, "/"));
      assertThat(browser.text()).contains("Build Hit rate Took");
    } finally {
      browser.setWidth(1200);
    }
  }

  /** In a network of its own, which has only loopback. */
  @Test
  void anEmptyServerOnEveryAddressNamesOneThatCanBeReached() throws IOException {
    machine.succeed(
        """
        mkdir www; unshare -rn bash -ec '/usr/sbin/ip link set lo up
          once server --dir open --listen 0.0.0.0:7878 --http 0.0.0.0:7879 --allow-anonymous > open.log 2>&1 & trap "kill $!; wait" EXIT
          until grep -q grpc:// open.log; do kill -0 $!; sleep 0.1; done
          curl -sf http://127.0.0.1:7879/ > www/index.html'
        """);
    try (WebServer site = WebServer.start(machine, "")) {
      assertThat(browser.open(site.url))
          .contains(
              "No builds yet",
              "Set ONCE_REMOTE=grpc://127.0.0.1:7878, and build",
              "This server has no tokens");
    }
  }
}
