package dev.once.server;

import static java.util.Objects.requireNonNull;

import dev.once.core.store.Quotas;
import dev.once.core.store.RocksStore;
import dev.once.core.text.ByteSize;
import dev.once.core.text.Log;
import dev.once.core.text.SmallFiles;
import dev.once.core.wire.ServerTls;
import dev.once.server.auth.Authenticator;
import dev.once.server.auth.Tokens;
import dev.once.server.bucket.BucketBackend;
import dev.once.server.budget.JobScheduler;
import dev.once.server.cluster.Cluster;
import dev.once.server.cluster.Incarnation;
import dev.once.server.grpc.Admission;
import dev.once.server.grpc.Backend;
import dev.once.server.grpc.GrpcFront;
import dev.once.server.http.HttpFront;
import dev.once.server.http.Route;
import dev.once.server.metrics.Metrics;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.function.IOFunction;

/** One running server: its store, and the fronts on it. */
final class Node {
  private static final Duration DRAIN_LIMIT = Duration.ofSeconds(10);

  /** A scope or a namespace that nobody uses any more must not keep its share for ever. */
  private static final Duration PROTECTION = Duration.ofDays(7);

  /** The lanes' budgets come to about half of the heap. */
  private static final int HEAP_PER_HOT_BYTE = 8;

  private final ServerOptions options;
  private final Log log;
  private final Metrics metrics;
  private final RocksStore disk;
  private final Backend backend;
  private final JobScheduler scheduler;
  private final GrpcFront grpc;
  private final Optional<HttpFront> http;
  private volatile boolean stopping;

  Node(ServerOptions options, Log log) throws IOException {
    this.options = options;
    this.log = log;
    metrics = new Metrics(log);
    Authenticator authenticator = openAuthenticator();
    Optional<ServerTls> tls =
        options.tlsCertificate == null ? Optional.empty() : Optional.of(openTls());
    Incarnation incarnation = new Incarnation();
    Path directory = requireNonNull(options.directory);
    disk = openStore(directory, incarnation);
    Quotas quotas = disk.quotas(options.namespaceQuota, options.scopeQuota);
    metrics.watch(disk);
    metrics.watch(quotas);
    metrics.watchMemory();
    Backend nodes =
        !options.cluster.isSet()
            ? new SingleNode(disk, quotas)
            : new Cluster(
                options.cluster.toConfig(options, directory),
                disk,
                quotas,
                incarnation,
                authenticator,
                metrics,
                log);
    backend =
        options.bucket.url == null
            ? nodes
            : new BucketBackend(nodes, options.bucket.open(log), disk, directory, metrics, log);
    Fronts fronts = new Fronts(options, authenticator, backend, disk, metrics, log);
    scheduler = fronts.scheduler();
    grpc =
        listen(
            options.listen,
            socket ->
                new GrpcFront(
                    socket,
                    tls,
                    fronts.grpcServices(),
                    new Admission(authenticator, scheduler),
                    metrics));
    Route routes = fronts.httpRoutes(() -> !stopping && backend.isReady());
    http =
        options.http == null
            ? Optional.empty()
            : Optional.of(
                listen(
                    options.http,
                    socket -> new HttpFront(socket, tls, routes, options.stallTimeout, metrics)));
    backend.start(scheme() + options.cluster.advertised(options.listen, grpc.port()));
    log.info(
        "serving %s, with %s of %s in use"
            .formatted(
                options.directory,
                ByteSize.format(disk.fill().diskBytes()),
                ByteSize.format(options.maxSize)));
    if (disk.fill().limitBytes() < options.maxSize) {
      log.warn(
          "the disk has room for only "
              + ByteSize.format(disk.fill().limitBytes())
              + ", which is the limit for now");
    }
    if (options.tokens != null && options.tlsCertificate == null && !options.listen.isLoopback()) {
      log.warn("without --tls-cert, tokens and results cross the network in the clear");
    }
  }

  private ServerTls openTls() throws IOException {
    ServerTls tls = new ServerTls(options.tls(), log);
    metrics.gauge(
        "once_tls_current",
        "0 if the TLS files have changed, and cannot be used.",
        () -> tls.isCurrent() ? 1 : 0);
    metrics.gauge(
        "once_tls_expiry_timestamp_seconds",
        "When the certificate in use runs out.",
        () -> tls.expiry().getEpochSecond());
    tls.watch();
    return tls;
  }

  private Authenticator openAuthenticator() throws IOException {
    if (options.tokens == null) {
      return new Authenticator(Optional.empty());
    }
    Tokens tokens = new Tokens(options.tokens, log);
    metrics.gauge(
        "once_tokens_current",
        "0 if the file of tokens has become unreadable.",
        () -> tokens.isCurrent() ? 1 : 0);
    return new Authenticator(Optional.of(tokens));
  }

  private RocksStore openStore(Path directory, Incarnation incarnation) throws IOException {
    try {
      RocksStore store =
          new RocksStore(directory, options.maxSize, metrics.storeEvents(incarnation::renew));
      Optional.ofNullable(options.maxAge).ifPresent(store::setMaxAge);
      store.protectTenantsFor(PROTECTION);
      store.allowHotChunks(Runtime.getRuntime().maxMemory() / HEAP_PER_HOT_BYTE);
      return store;
    } catch (IOException e) {
      throw new IOException(
          "cannot open the store in " + directory + ": " + SmallFiles.cause(e), e);
    }
  }

  private static <T> T listen(ListenAddress address, IOFunction<InetSocketAddress, T> binder)
      throws IOException {
    try {
      return binder.apply(address.socket());
    } catch (IOException e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw new IOException("cannot listen on " + address + ": " + cause.getMessage(), e);
    }
  }

  /** The gRPC address comes last, and scripts wait for it. */
  List<String> urls() {
    List<String> urls = new ArrayList<>();
    http.ifPresent(
        front -> urls.add("http://" + requireNonNull(options.http).host() + ":" + front.port()));
    urls.add(scheme() + options.listen.host() + ":" + grpc.port());
    return urls;
  }

  private String scheme() {
    return options.tlsCertificate == null ? "grpc://" : "grpcs://";
  }

  void stop() {
    stopping = true;
    log.info("stopping, once the calls under way have ended");
    try {
      grpc.drain(DRAIN_LIMIT);
      scheduler.drain(DRAIN_LIMIT);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    backend.stop(DRAIN_LIMIT);
    disk.close();
    log.flush();
    log.info("stopped");
  }
}
