package dev.once.agent.cli;

import dev.once.agent.cache.Remotes;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.core.client.GrpcStore;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.remote.Address;
import dev.once.core.store.StoreException;
import dev.once.proto.v1.DescribeResponse;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** What {@code once doctor} checks of the servers and the token. */
final class ServerChecks {
  private final Settings settings;
  private final RemoteSettings remote;
  private final List<Finding> findings = new ArrayList<>();

  ServerChecks(Settings settings) {
    this.settings = settings;
    remote = RemoteSettings.of(settings);
  }

  List<Finding> run() {
    if (remote.urls().isEmpty()) {
      return List.of(Finding.ok("server", "none is set, so results stay on this machine"));
    }
    Optional<ObjectStorage> storage = Remotes.storage(remote);
    if (storage.isPresent()) {
      return new StorageChecks(settings, remote, storage.get()).run();
    }
    remote.urls().forEach(this::check);
    return findings.stream().distinct().toList();
  }

  private void check(String url) {
    try {
      DescribeResponse answer =
          ServerCalls.to(
              url, remote, channel -> new GrpcStore(channel, remote.timeout()).describe());
      findings.add(
          answer.getWriteProblem().isEmpty()
              ? Finding.ok("server", url + " answers")
              : Finding.warning(
                  "server",
                  url + " takes no uploads: " + answer.getWriteProblem(),
                  "Free some space on the server, or read its log. It recovers by itself."));
      if (!answer.getBucketProblem().isEmpty()) {
        findings.add(
            Finding.warning(
                "bucket",
                url + " cannot use its bucket: " + answer.getBucketProblem(),
                "Check the server's --bucket and its AWS credentials. It serves from its disk meanwhile."));
      }
      checkToken(answer);
    } catch (StoreException e) {
      findings.add(Finding.ok("server", url + " answers"));
      findings.add(
          Finding.problem(
              "token",
              String.valueOf(e.getMessage()),
              e.kind() == StoreException.Kind.FORBIDDEN
                  ? "Unset ONCE_NAMESPACE, or use a token that was made with that --namespace."
                  : "Set ONCE_TOKEN to a secret that once token add printed for this server."));
    } catch (IOException e) {
      findings.add(
          Finding.problem(
              "server",
              url + ": " + e.getMessage(),
              remedy(url, String.valueOf(e.getMessage()).toLowerCase(Locale.ROOT))));
    }
    if (!remote.credentials().token().isEmpty()
        && Address.parseServer(url, "grpc").filter(address -> !address.isLoopback()).isPresent()) {
      findings.add(
          Finding.warning(
              "token",
              "it is sent to " + url + " in the clear",
              "Give the server --tls-cert, and use grpcs://."));
    }
  }

  private void checkToken(DescribeResponse answer) {
    if (answer.getTokenLabel().isEmpty()) {
      findings.add(Finding.ok("token", "the server asks for none"));
      return;
    }
    String detail =
        "\"%s\" has the role %s%s%s"
            .formatted(
                answer.getTokenLabel(),
                answer.getRole(),
                answer.getScope().isEmpty() ? "" : " in the scope " + answer.getScope(),
                answer.getNamespace().isEmpty()
                    ? ""
                    : " in the namespace " + answer.getNamespace());
    boolean uploads = !settings.get(Setting.REMOTE_READ_ONLY) && !settings.get(Setting.READ_ONLY);
    findings.add(
        uploads && answer.getRole().equals("read")
            ? Finding.warning(
                "token",
                detail + ", so uploads are refused",
                "Set ONCE_REMOTE_READ_ONLY=true, or use a token with the role write.")
            : Finding.ok("token", detail));
  }

  /** The libraries tell these causes apart only in their messages. */
  private static String remedy(String url, String message) {
    if (Stream.of("pem certificate", "pkcs", "cannot read", "given together")
        .anyMatch(message::contains)) {
      return "Check ONCE_TLS_CA, ONCE_TLS_CERT and ONCE_TLS_KEY.";
    } else if (message.startsWith("unimplemented")) {
      return "This is no Once server. For a Remote Execution API cache, use reapi:// or reapis://.";
    } else if (message.contains("pkix")) {
      return "Set ONCE_TLS_CA to the authority that signed the server's certificate, and check its dates.";
    } else if (message.contains("subject alternative") || message.contains("no name matching")) {
      return "Use the host name that the server's certificate has.";
    } else if (message.contains("not an ssl/tls record")) {
      return "The server has no TLS: use grpc://.";
    } else if (Stream.of("refused", "resolve", "not known", "no route", "deadline", "unreachable")
        .anyMatch(message::contains)) {
      return "Check ONCE_REMOTE, that once server is running, and any firewall between. Builds go on without it.";
    }
    return url.startsWith("grpcs:")
        ? "The server may want a client certificate: set ONCE_TLS_CERT and ONCE_TLS_KEY."
        : "The server may use TLS: try grpcs://. The port must be its --listen, not its --http.";
  }
}
