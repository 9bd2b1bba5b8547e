package dev.once.endtoend.packaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.loadtest.Payloads;
import dev.once.tools.process.Await;
import dev.once.tools.process.EtcdProcess;
import dev.once.tools.process.HttpCall;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The files in {@code deploy}, as far as they can be checked without Docker, Kubernetes or a CI
 * service.
 */
class DeployFilesIT {
  private static final Path DEPLOY = Path.of("").toAbsolutePath();

  @RegisterExtension static final Machine machine = new Machine();

  @Test
  void theLocalClusterServesAndItsNodesHaveEveryMetricThatAnAlertOrAPanelUses() throws IOException {
    machine.succeed(
        DEPLOY.resolve("prometheus"),
        "promtool check rules alerts.yaml; promtool test rules alerts-test.yaml");
    List<String> queries =
        new ObjectMapper()
            .readTree(DEPLOY.resolve("grafana/once.json").toFile())
            .findValuesAsText("expr");
    List<Map<String, String>> rules =
        queries.stream()
            .map(query -> Map.of("record", "panel", "expr", query.replaceAll("\\$__\\w+", "1h")))
            .toList();
    machine.write(
        "panels.yaml",
        new ObjectMapper()
            .writeValueAsString(
                Map.of("groups", List.of(Map.of("name", "panels", "rules", rules)))));
    assertThat(machine.succeed("promtool check rules --lint=none panels.yaml"))
        .contains("SUCCESS: 10 rules");

    Process script =
        machine.start(
            "exec " + DEPLOY + "/scripts/local-cluster.sh " + Machine.ONCE + " > cluster.out 2>&1");
    try {
      machine.await("grep -q ^export cluster.out");
      String use = "eval $(grep ^export cluster.out); ";
      machine.await(use + "test $(once cluster status --json | grep -c '\"state\" : \"up\"') = 3");
      machine.succeed(
          use + "echo 'int a;' > m.c; once gcc -c m.c; once flush; once clear; once gcc -c m.c");
      assertThat(machine.count("remote_hits")).isOne();

      URI metrics =
          URI.create(machine.succeed("grep -om1 'http://[^,]*' cluster.out").strip() + "/metrics");
      try (InputStream page = metrics.toURL().openStream()) {
        // Those exist only with --tokens and --tls-cert.
        assertThat(
                new String(page.readAllBytes(), UTF_8)
                    + "once_tokens_current once_tls_current once_tls_expiry_timestamp_seconds")
            .contains(
                matches(
                    "once_\\w+",
                    Files.readString(DEPLOY.resolve("prometheus/alerts.yaml")) + queries));
      }
    } finally {
      script.destroy();
      script.onExit().join();
    }
  }

  /** As the manifests have it: nothing but the data can be written, and there is no capability. */
  @Test
  void aNodeServesWithAReadOnlyRoot() throws IOException {
    machine.write(
        "confine",
        """
        #!/bin/sh -e
        mkdir data
        mount --bind data data
        for point in $(findmnt -rno TARGET | grep -v '^/proc\\|^/dev$\\|^/sys\\|/data$'); do
          mount -o remount,bind,ro "$point" 2>/dev/null || true
        done
        cd "$PWD"
        test ! -w /tmp && test ! -w . && test -w data || exit 1
        exec setpriv --no-new-privs --bounding-set -all --inh-caps -all "$@"
        """);
    try (EtcdProcess etcd = new EtcdProcess(machine.home, "http", List.of());
        Server node =
            new Server(
                machine,
                "exec unshare -rm ./confine",
                "--dir data --etcd http://127.0.0.1:" + etcd.port)) {
      Await.until(
          "it is ready",
          () -> HttpCall.make(node.http, "GET /readyz", "", new byte[0]).status() == 200);
      byte[] spooled = new Payloads(1, 3 << 20).content(0);
      HttpCall.make(node.http, "PUT /ccache/a", "", spooled);
      assertThat(HttpCall.make(node.http, "GET /ccache/a", "", new byte[0]).body().toByteArray())
          .isEqualTo(spooled);
    }
  }

  private static List<String> matches(String pattern, String text) {
    List<String> found =
        Pattern.compile(pattern)
            .matcher(text)
            .results()
            .map(java.util.regex.MatchResult::group)
            .toList();
    assertThat(found).isNotEmpty();
    return found;
  }

  @Test
  void theManifestsFitTheKubernetesModel() throws IOException, ReflectiveOperationException {
    try (InputStream file = Files.newInputStream(DEPLOY.resolve("kubernetes/once.yaml"))) {
      List<HasMetadata> resources = new KubernetesSerialization().unmarshal(file);
      assertThat(resources)
          .extracting(resource -> resource.getClass().getSimpleName())
          .containsExactly("Service", "Service", "PodDisruptionBudget", "StatefulSet");
      assertNoUnknownField(resources);
    }
  }

  /** The model's classes keep what they do not know. */
  private static void assertNoUnknownField(Object value) throws ReflectiveOperationException {
    if (value instanceof List<?> items) {
      for (Object item : items) {
        assertNoUnknownField(item);
      }
    } else if (value instanceof io.fabric8.kubernetes.api.model.KubernetesResource) {
      assertThat((Map<?, ?>) value.getClass().getMethod("getAdditionalProperties").invoke(value))
          .isEmpty();
      for (Method getter : value.getClass().getMethods()) {
        if (getter.getName().startsWith("get") && getter.getParameterCount() == 0) {
          assertNoUnknownField(getter.invoke(value));
        }
      }
    }
  }

  @Test
  void theOtherFilesParse() {
    machine.write(
        "check.py",
        """
        import re, subprocess, yaml
        from compose import config
        stages = re.findall(r'(?m)^FROM .* AS (.*)$', open('docker/Dockerfile').read())
        services = config.load(config.find('docker', ['compose.yaml'], config.environment.Environment())).services
        assert len(services) == 4 and all(service['build']['target'] in stages for service in services)

        github = [step['run'] for step in yaml.safe_load(open('ci/github-actions.yaml'))['jobs']['build']['steps'] if 'run' in step]
        for line in github + yaml.safe_load(open('ci/gitlab-ci.yaml'))['build']['script']:
            subprocess.run(['bash', '-nc', line], check=True)
        """);
    machine.succeed(DEPLOY, "/usr/bin/python3 ~/check.py");
  }

  /** Without a number, CMake runs {@code make -j}, which starts every compile at once. */
  @ParameterizedTest
  @ValueSource(
      strings = {"ci/github-actions.yaml", "ci/gitlab-ci.yaml", "../docs/getting-started.md"})
  void everyExampleLimitsItsJobs(String file) throws IOException {
    assertThat(matches("--parallel.*", Files.readString(DEPLOY.resolve(file))))
        .containsOnly("--parallel \"$(nproc)\"");
  }

  @ParameterizedTest
  @ValueSource(strings = {"docker/Dockerfile", "docker/compose.yaml", "kubernetes/once.yaml"})
  void everyServerOptionExists(String file) throws IOException {
    String text = Files.readString(DEPLOY.resolve(file)).replaceAll(".*(--data-dir|--from).*", "");
    assertThat(machine.succeed("once server --help")).contains(matches("--[a-z-]+=", text));
  }
}
