package dev.once.server;

import dev.once.core.remote.Address;
import dev.once.core.text.ByteSize;
import dev.once.core.text.SmallFiles;
import dev.once.core.wire.Names;
import dev.once.core.wire.Tls;
import dev.once.server.cluster.ClusterConfig;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The options of {@code once server} that make it a node of a cluster. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class ClusterOptions {
  private static final int MAX_REPLICAS = 5;

  @Option(
      names = "--etcd",
      paramLabel = "URL",
      split = ",",
      hideParamSyntax = true,
      description =
          "Join the cluster that this etcd knows: http://HOST:PORT or https://, or several with commas between.")
  List<String> etcd = new ArrayList<>();

  @Option(
      names = "--etcd-ca",
      paramLabel = "FILE",
      description = "The authority that signed etcd's certificate.")
  @Nullable Path etcdAuthority;

  @Option(
      names = "--etcd-cert",
      paramLabel = "FILE",
      description = "A certificate to present to etcd.")
  @Nullable Path etcdCertificate;

  @Option(
      names = "--etcd-key",
      paramLabel = "FILE",
      description = "The private key of --etcd-cert.")
  @Nullable Path etcdKey;

  @Option(names = "--etcd-user", paramLabel = "NAME", description = "The user to be in etcd.")
  @Nullable String etcdUser;

  @Option(
      names = "--etcd-password-file",
      paramLabel = "FILE",
      description = "A file with that user's password.")
  @Nullable Path etcdPasswordFile;

  @Option(
      names = "--cluster",
      paramLabel = "NAME",
      defaultValue = "default",
      description = "Keeps clusters on one etcd apart (default: ${DEFAULT-VALUE}).")
  String name;

  @Option(
      names = "--advertise",
      paramLabel = "HOST:PORT",
      description = "Where nodes and agents reach this node, if not at --listen.")
  @Nullable String advertise;

  @Option(
      names = "--zone",
      paramLabel = "NAME",
      defaultValue = "",
      description = "Replicas go to different zones where they can.")
  String zone;

  @Option(
      names = "--replicas",
      paramLabel = "N",
      description =
          "Sets the number of copies, from 1 to 5, for the whole cluster. A new cluster has 2.")
  @Nullable Integer replicas;

  @Option(
      names = "--replace-after",
      paramLabel = "TIME",
      defaultValue = "10m",
      converter = ServerOptions.DurationConverter.class,
      description = "How long a dead node keeps its place (default: ${DEFAULT-VALUE}).")
  Duration replaceAfter;

  @Option(
      names = "--repair-rate",
      paramLabel = "SIZE",
      defaultValue = "30M",
      converter = RateConverter.class,
      description = "The most that repair sends in a second (default: ${DEFAULT-VALUE}).")
  long repairRate;

  @Option(
      names = "--peer-timeout",
      paramLabel = "TIME",
      defaultValue = "2s",
      converter = ServerOptions.DurationConverter.class,
      description =
          "How long a silent node is waited for. Keep it below the agents' remote_timeout (default: ${DEFAULT-VALUE}).")
  Duration peerTimeout;

  @Option(
      names = "--tls-peer-ca",
      paramLabel = "FILE",
      description =
          "The authority that signed the other nodes' certificates. Unset, it is --tls-client-ca, or else Java's.")
  @Nullable Path peerAuthority;

  /** An empty value is none, as from a variable that is not set. */
  boolean isSet() {
    return !etcd.isEmpty() && !etcd.equals(List.of(""));
  }

  /** Empty unless they are all well formed, and have one scheme. */
  private List<Address> etcdMembers() {

    List<Address> members =
        etcd.stream().flatMap(url -> Address.parseServer(url, "http", "https").stream()).toList();
    return members.size() == etcd.size()
            && members.stream().map(Address::scheme).distinct().count() == 1
        ? members
        : List.of();
  }

  private Optional<Address> advertisedAddress() {
    return Optional.ofNullable(advertise)
        .flatMap(given -> Address.parseServer("grpc://" + given, "grpc"));
  }

  Optional<String> findProblem(ListenAddress listen) {
    if (!isSet()) {
      return Optional.empty();
    } else if (etcdMembers().isEmpty()) {
      return Optional.of(
          "--etcd must be http://HOST:PORT or https://HOST:PORT, or several of one kind with commas between.");
    } else if (advertise == null
        ? listen.socket().getAddress().isAnyLocalAddress()
        : advertisedAddress().isEmpty()) {
      return Optional.of("--advertise must give the HOST:PORT at which others reach this node.");
    } else if (!Names.isValid(zone)
        || !Names.isValid(name)
        || name.isEmpty()
        || name.contains("/")) {
      return Optional.of(
          "--zone and --cluster take " + Names.ALLOWED + ", and --cluster no slash.");
    } else if (replicas != null && (replicas < 1 || replicas > MAX_REPLICAS)) {
      return Optional.of("--replicas must be from 1 to " + MAX_REPLICAS + ".");
    } else if ((etcdUser == null) != (etcdPasswordFile == null)) {
      return Optional.of("--etcd-user and --etcd-password-file go together.");
    } else if (!etcdMembers().get(0).isSecure()
        && (etcdAuthority != null || etcdCertificate != null)) {
      return Optional.of("--etcd-ca and --etcd-cert need an https:// address in --etcd.");
    }
    return Optional.empty();
  }

  String advertised(ListenAddress listen, int port) {
    return advertisedAddress()
        .map(address -> address.host() + ":" + address.port())
        .orElse(listen.host() + ":" + port);
  }

  ClusterConfig toConfig(ServerOptions server, Path directory) throws IOException {
    Tls own = server.tls();
    Tls etcdTls =
        new Tls(
            Optional.ofNullable(etcdCertificate),
            Optional.ofNullable(etcdKey),
            Optional.ofNullable(etcdAuthority));
    Tls peerTls =
        new Tls(
            own.certificate(), own.key(), Optional.ofNullable(peerAuthority).or(own::authority));
    // A bad file should stop the start, and not be a warning every ten seconds.
    etcdTls.forClient();
    peerTls.forClient();
    String password =
        etcdPasswordFile == null
            ? ""
            : SmallFiles.readText(etcdPasswordFile, 4096).replaceFirst("[\r\n]+$", "");
    return new ClusterConfig(
        new ClusterConfig.EtcdAccess(
            etcdMembers(),
            etcdTls,
            Objects.requireNonNullElse(etcdUser, ""),
            password,
            "/once/" + name + "/"),
        directory,
        zone,
        server.maxSize,
        Optional.ofNullable(replicas),
        replaceAfter,
        repairRate,
        peerTimeout,
        peerTls);
  }

  static final class RateConverter implements CommandLine.ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return ByteSize.parseAny(text)
          .orElseThrow(() -> ServerOptions.mustBe(text, "a size such as 500K or 30M"));
    }
  }
}
