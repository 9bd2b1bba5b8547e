package dev.once.endtoend.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.tools.process.Await;
import dev.once.tools.process.EtcdProcess;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A node with an etcd that admits only its users. */
class EtcdLoginIT {
  private static final String LIVE =
      " get --prefix --keys-only /once/default/state/live/ | grep -q live";

  private final Machine machine = new Machine();

  @AfterEach
  void removeMachine() {
    machine.close();
  }

  /**
   * A signed token goes stale when the users change, and a simple one when its user's password is
   * set.
   */
  @ParameterizedTest
  @ValueSource(strings = {"simple", "jwt,priv-key=jwt.key,sign-method=HS256"})
  void logsInAgainWhenItsTokenIsStaleAndTakesANewLeaseWhenItsOwnIsGone(String tokens)
      throws IOException {
    machine.succeed(
        "openssl rand -hex 32 > jwt.key; printf '\\357\\273\\277open-sesame\\r\\n' > password");
    try (EtcdProcess etcd =
        new EtcdProcess(
            machine.home, "http", List.of("--auth-token=" + tokens, "--bcrypt-cost=4"))) {
      String url = "http://127.0.0.1:" + etcd.port;
      String etcdctl = "etcdctl --command-timeout=1m --endpoints " + url;
      for (String step :
          List.of(
              "user add root:root",
              "user grant-role root root",
              "user add 'once:open-sesame'",
              "role add once",
              "role grant-permission once --prefix readwrite /once/",
              "user grant-role once once",
              "auth enable")) {
        machine.succeed(etcdctl + " " + step);
      }
      String root = etcdctl + " --user root:root";
      try (Server node =
          new Server(machine, "--etcd-user once --etcd-password-file password --etcd " + url)) {
        machine.await(root + LIVE);
        machine.succeed("echo 'open-sesame' | " + root + " user passwd once --interactive=false");
        machine.succeed(root + " lease revoke $(" + root + " lease list | tail -1)");
        machine.await(root + LIVE);
        assertThat(node.log()).doesNotContain("token", "revision");

        machine.succeed("echo other | " + root + " user passwd once --interactive=false");
        Await.until("it says why", () -> node.log().contains("invalid user ID or password"));
        assertThat(node.log()).doesNotContain("open-sesame");
      }
    }
  }
}
