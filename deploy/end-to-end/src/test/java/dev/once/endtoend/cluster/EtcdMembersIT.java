package dev.once.endtoend.cluster;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.tools.process.Await;
import dev.once.tools.process.EtcdProcess;
import dev.once.tools.process.Relay;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A node with several members of etcd to choose from. */
class EtcdMembersIT {
  private final Machine machine = new Machine();

  @AfterEach
  void removeMachine() {
    machine.close();
  }

  /**
   * Behind each relay is the same etcd, so one that is cut is a member that hangs while the rest
   * have their quorum. The certificate is good for localhost alone, and the first address is not.
   */
  @Test
  void keepsALeaseWhicheverMemberHangsAndVerifiesEachByItsOwnName() throws IOException {
    machine.succeed(
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout e.key -out e.pem -subj /CN=etcd -addext subjectAltName=DNS:localhost -days 1");
    try (EtcdProcess etcd =
            new EtcdProcess(
                machine.home, "https", List.of("--cert-file=e.pem", "--key-file=e.key"));
        Relay first = new Relay(etcd.port, Duration.ZERO);
        Relay second = new Relay(etcd.port, Duration.ZERO);
        Server node =
            new Server(
                machine,
                "--etcd-ca e.pem --etcd https://127.0.0.1:%d,https://localhost:%d,https://localhost:%d"
                    .formatted(etcd.port, first.port(), second.port()))) {
      Await.until("it has joined", () -> node.metric("once_cluster_members_up") == 1);
      String etcdctl =
          "etcdctl --command-timeout=1m --cacert e.pem --endpoints https://localhost:" + etcd.port;
      for (Relay hung : List.of(first, second)) {
        first.setCut(hung.equals(first));
        second.setCut(hung.equals(second));
        // Longer than a lease lasts.
        Uninterruptibles.sleepUninterruptibly(Duration.ofSeconds(6));
        machine.await(
            etcdctl + " get --prefix --keys-only /once/default/state/live/ | grep -q live");
        Await.until("it is in touch", () -> node.metric("once_etcd_reachable") == 1);
      }

      first.setCut(true);
      Await.until(
          "it says why",
          () -> node.log().contains("No subject alternative names matching IP address 127.0.0.1"));
      Await.until("no member is left", () -> node.metric("once_etcd_reachable") == 0);
    }
  }
}
