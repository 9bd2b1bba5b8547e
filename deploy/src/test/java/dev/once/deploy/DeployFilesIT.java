package dev.once.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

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
  void theLocalClusterServesAndItsNodesHaveEveryMetricThatAnAlertUses() throws IOException {
    machine.succeed(
        DEPLOY.resolve("prometheus"),
        "promtool check rules alerts.yaml; promtool test rules alerts-test.yaml");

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
        // That one exists only with --tokens.
        assertThat(new String(page.readAllBytes(), UTF_8) + "once_tokens_current")
            .contains(
                matches("once_\\w+", Files.readString(DEPLOY.resolve("prometheus/alerts.yaml"))));
      }
    } finally {
      script.destroy();
      script.onExit().join();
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

  @ParameterizedTest
  @ValueSource(strings = {"docker/Dockerfile", "docker/compose.yaml", "kubernetes/once.yaml"})
  void everyServerOptionExists(String file) throws IOException {
    String text = Files.readString(DEPLOY.resolve(file)).replaceAll(".*(--data-dir|--from).*", "");
    assertThat(machine.succeed("once server --help")).contains(matches("--[a-z-]+=", text));
  }
}
