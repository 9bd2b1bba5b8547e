package dev.once.endtoend.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.core.client.Credentials;
import dev.once.core.client.Endpoint;
import dev.once.core.store.Blobs;
import dev.once.core.store.Store;
import dev.once.core.wire.Tls;
import dev.once.endtoend.harness.Certificates;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.loadtest.Payloads;
import dev.once.proto.v1.ListRequest;
import dev.once.proto.v1.PeerGrpc;
import dev.once.tools.process.EtcdProcess;
import dev.once.tools.process.LocalCluster;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A cluster as an operator sets one up: TLS and credentials everywhere. */
class ClusterIT {
  private static final Payloads PAYLOADS = new Payloads(1, 1000);

  private final Machine machine = new Machine();
  private final List<Server> nodes = new ArrayList<>();
  private EtcdProcess etcd;

  @BeforeEach
  void startEtcd() throws IOException {
    Certificates.make(machine, "ca", "etcd", "node");
    etcd =
        new EtcdProcess(
            machine.home,
            "https",
            List.of(
                "--cert-file=etcd.pem",
                "--key-file=etcd.key",
                "--trusted-ca-file=ca.pem",
                "--client-cert-auth",
                "--bcrypt-cost=4"));
    machine.succeed(
        "e() { etcdctl --command-timeout=1m --endpoints=https://127.0.0.1:%d --cacert=ca.pem --cert=node.pem --key=node.key \"$@\"; }; "
                .formatted(etcd.port)
            + "e user add root:root; e user add once:sesame; e role add once; e role grant-permission once readwrite --prefix /once/; e user grant-role once once; e auth enable; echo sesame > password");
    machine.write(
        "server.toml",
        """
        etcd = "https://127.0.0.1:%d"
        etcd_ca = "ca.pem"
        etcd_cert = "node.pem"
        etcd_key = "node.key"
        etcd_user = "once"
        etcd_password_file = "password"
        tls_cert = "node.pem"
        tls_key = "node.key"
        tls_client_ca = "ca.pem"
        tokens = "tokens"
        peer_timeout = "30s"
        """
            .formatted(etcd.port));
    machine.environment.putAll(
        Map.of("ONCE_TLS_CA", "ca.pem", "ONCE_TLS_CERT", "node.pem", "ONCE_TLS_KEY", "node.key"));
  }

  @AfterEach
  void stopAll() {
    nodes.forEach(Server::kill);
    etcd.close();
    machine.close();
  }

  /** Its port is new each time. */
  private Server start(String directory) throws IOException {
    Server node =
        new Server(machine, "--config server.toml --dir " + directory + " --zone " + directory);
    nodes.add(node);
    return node;
  }

  private Credentials credentials(String token, String node) {
    return new Credentials(
        token,
        "",
        new Tls(
            Optional.of(machine.home.resolve("node.pem")),
            Optional.of(machine.home.resolve("node.key")),
            Optional.of(machine.home.resolve("ca.pem"))),
        node);
  }

  /** Through this one node, as from behind a load balancer. */
  private <T> T through(Server node, String token, Store.Action<T> action) throws IOException {
    try (Endpoint client =
        new Endpoint(node.grpc, credentials(token, ""), Duration.ofMinutes(1), () -> {})) {
      return action.apply(client.store());
    }
  }

  private void write(Server node, String token, int first, int end, int version)
      throws IOException {
    through(
        node,
        token,
        store -> {
          for (int number = first; number < end; number++) {
            Blobs.put(store, PAYLOADS.key(number), PAYLOADS.content(number + 1000L * version));
          }
          return true;
        });
  }

  private int countServed(Server node, String token, int first, int end, int version)
      throws IOException {
    return through(
        node,
        token,
        store -> {
          int served = 0;
          for (int number = first; number < end; number++) {
            Optional<ByteString> found =
                store.read(List.of(PAYLOADS.key(number)), download -> Blobs.read(download, 1000));
            if (found.isPresent()) {
              assertThat(found.get().toByteArray())
                  .isEqualTo(PAYLOADS.content(number + 1000L * version));
              served++;
            }
          }
          return served;
        });
  }

  @Test
  void scopesPurgesAndNewerValuesHoldAcrossNodesAndADrainLosesNothing() throws IOException {
    String admin = machine.addToken("--role admin operator");
    String pull = machine.addToken("--role write --scope pr pull");
    Server a = start("a");
    Server b = start("b");
    Server c = start("c");
    machine.environment.putAll(Map.of("ONCE_REMOTE", a.grpc, "ONCE_TOKEN", admin));
    LocalCluster.awaitRepaired(a.grpc, credentials(admin, ""), 3);
    write(a, admin, 0, 40, 1);
    write(b, pull, 40, 60, 1);
    assertThat(List.of(countServed(c, admin, 0, 60, 1), countServed(c, pull, 0, 60, 1)))
        .containsExactly(40, 60);

    String idOfC = machine.succeed("cat c/NODE").strip();
    try (Endpoint impostor =
        new Endpoint(c.grpc, credentials(admin, idOfC), Duration.ofMinutes(1), () -> {})) {
      assertThatThrownBy(() -> impostor.store().get(List.of(PAYLOADS.key(0))))
          .hasMessageContaining("not the secret");
    }

    try (Endpoint client =
        new Endpoint(c.grpc, credentials(admin, ""), Duration.ofMinutes(1), () -> {})) {
      assertThatThrownBy(
              () ->
                  PeerGrpc.newBlockingV2Stub(client.channel())
                      .list(ListRequest.getDefaultInstance()))
          .hasMessageContaining("for the cluster's nodes alone");
    }

    c.kill();
    write(a, admin, 0, 20, 2);
    through(
        b,
        admin,
        store -> {
          store.remove(IntStream.range(20, 40).mapToObj(PAYLOADS::key).toList());
          return true;
        });
    assertThat(machine.succeed("once purge --scope pr")).isEqualTo("Purged 20 entries.\n");
    c = start("c");
    assertThat(countServed(c, pull, 40, 60, 1)).isZero();
    LocalCluster.awaitRepaired(a.grpc, credentials(admin, ""), 3);
    for (Server node : List.of(a, b, c)) {
      assertThat(countServed(node, pull, 0, 60, 2)).isEqualTo(20);
    }

    assertThat(machine.run("ONCE_TOKEN=" + pull + " once cluster drain " + idOfC).err())
        .contains("needs admin");
    assertThat(machine.succeed("once cluster drain --wait $(cat b/NODE); once cluster status"))
        .contains("can be stopped", idOfC, c.grpc, " drained ", "done");
    b.stop();
    LocalCluster.awaitRepaired(a.grpc, credentials(admin, ""), 2);
    a.kill();
    assertThat(countServed(c, admin, 0, 60, 2)).isEqualTo(20);
    assertThat(machine.succeed("cat server.log")).doesNotContain("sesame", "once_");
  }
}
