package dev.once.endtoend.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.core.wire.Tls;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.tools.process.Await;
import java.io.IOException;
import java.net.URI;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Keys and certificates as people have them, and as they are renewed. */
class TlsFilesIT {
  @RegisterExtension static final Machine machine = new Machine();

  /** Makes NAME.key with the command, and NAME.pem for it. */
  private static void make(String name, String command) {
    machine.succeed(
        command
            + " > %1$s.key; openssl req -x509 -key %1$s.key -out %1$s.pem -subj /CN=%1$s -addext subjectAltName=IP:127.0.0.1 -days 1"
                .formatted(name));
  }

  /** Whether both ports show this certificate to a new connection. */
  private static boolean serves(Server server, String name) {
    return Stream.of(server.http, server.grpc)
        .allMatch(
            url ->
                machine
                    .run(
                        "openssl s_client -alpn h2 -verify_return_error -CAfile %s.pem -connect %s"
                            .formatted(name, URI.create(url).getAuthority()))
                    .out()
                    .contains("Verification: OK"));
  }

  /** The links are laid out and swapped as in a Kubernetes secret. */
  @Test
  void everyKindOfKeyIsServedWithoutARestart() throws IOException {
    Map<String, String> kinds = new LinkedHashMap<>();
    kinds.put("pkcs8", "openssl genrsa 2048");
    kinds.put("pkcs1", "openssl genrsa -traditional 2048");
    kinds.put("sec1", "openssl ecparam -name prime256v1 -genkey");
    kinds.put("p384", "openssl ecparam -name secp384r1 -genkey -noout | sed 's/$/\\r/'");
    kinds.put("ed25519", "openssl genpkey -algorithm ed25519");
    kinds.forEach(
        (name, command) -> {
          make(name, command);
          machine.succeed(
              "mkdir %1$s; cp %1$s.key %1$s/tls.key; cat %1$s.key %1$s.pem > %1$s/tls.crt"
                  .formatted(name));
        });
    machine.succeed("ln -s pkcs8 ..data; ln -s ..data/tls.key ..data/tls.crt .");

    try (Server server = new Server(machine, "--tls-cert tls.crt --tls-key tls.key")) {
      assertThat(serves(server, "pkcs1")).isFalse();
      for (String name : kinds.keySet()) {
        machine.succeed("ln -sfn " + name + " ..data");
        Await.until("it serves " + name, () -> serves(server, name));
      }

      machine.succeed("cp sec1.pem ed25519/tls.crt");
      Await.until("it notices", () -> server.metric("once_tls_current") == 0);
      assertThat(serves(server, "ed25519")).isTrue();
      assertThat(server.log()).contains("tls.key is not the key of", "stays in use");
      assertThat(server.metric("once_tls_expiry_timestamp_seconds"))
          .isGreaterThan(System.currentTimeMillis() / 1e3);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "openssl genrsa 2048; openssl genrsa 2048; is not the key of the first certificate",
        "openssl ecparam -name prime256v1 -genkey; openssl ecparam -name prime256v1 -genkey; is not the key of",
        "openssl genpkey -algorithm ed25519; openssl genpkey -algorithm ed25519; is not the key of",
        "openssl genpkey -algorithm ed25519; openssl ecparam -name prime256v1 -genkey; is not the key of",
        "openssl genpkey -algorithm ed25519; openssl pkey -in good.key -aes128 -passout pass:word; is encrypted",
        "openssl genpkey -algorithm ed25519; cat good.pem; holds no PEM private key",
      })
  void aKeyThatCannotServeIsRefused(String good, String bad, String message) {
    make("good", good);
    machine.succeed(bad + " > bad.key");
    Tls files =
        new Tls(
            Optional.of(machine.home.resolve("good.pem")),
            Optional.of(machine.home.resolve("bad.key")),
            Optional.empty());
    for (ThrowingCallable use : List.<ThrowingCallable>of(files::forServer, files::forClient)) {
      assertThatThrownBy(use).hasMessageContaining("bad.key " + message);
    }
  }
}
