package dev.once.server;

import static java.util.Objects.requireNonNull;

import dev.once.proto.v1.DescribeResponse;
import dev.once.server.auth.Caller;
import dev.once.server.auth.Gate;
import dev.once.server.dashboard.Dashboard;
import dev.once.server.dashboard.ReportService;
import dev.once.server.dashboard.ReportStore;
import dev.once.server.grpc.AdminService;
import dev.once.server.grpc.Admission;
import dev.once.server.grpc.Backend;
import dev.once.server.grpc.CacheService;
import dev.once.server.http.CcacheRoute;
import dev.once.server.http.Doorman;
import dev.once.server.http.Probes;
import dev.once.server.http.Route;
import dev.once.server.metrics.Metrics;
import dev.once.server.reapi.ActionService;
import dev.once.server.reapi.BatchService;
import dev.once.server.reapi.BlobStore;
import dev.once.server.reapi.CapabilitiesService;
import dev.once.server.reapi.StreamService;
import dev.once.server.store.RocksStore;
import dev.once.server.store.Spools;
import dev.once.server.store.Store;
import dev.once.server.store.TransferBudget;
import dev.once.server.text.Log;
import io.grpc.BindableService;
import io.grpc.ServerInterceptors;
import io.grpc.ServerServiceDefinition;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

/** Gives each kind of client its own key space of the one store, behind the one gate. */
final class Fronts {
  /** It fits the heap and the direct memory in {@code server.options}. */
  private static final long TRANSFER_BUDGET = 128 << 20;

  private final ServerOptions options;
  private final Gate gate;
  private final Backend backend;
  private final RocksStore disk;
  private final Metrics metrics;
  private final Log log;
  private final TransferBudget budget = new TransferBudget(TRANSFER_BUDGET);
  private final Spools spools;
  private final ReportStore reports;

  Fronts(
      ServerOptions options,
      Gate gate,
      Backend backend,
      RocksStore disk,
      Metrics metrics,
      Log log) {
    this.options = options;
    this.gate = gate;
    this.backend = backend;
    this.disk = disk;
    this.metrics = metrics;
    this.log = log;
    reports = new ReportStore(backend, budget.limit(backend.store()));
    spools =
        new Spools(
            requireNonNull(options.directory), options.maxSize / 2, budget, disk::writeProblem);
  }

  /** The name is the metrics' label; the space is part of each stored key. */
  private Function<Caller, Store> front(String name, String space) {
    Store store = metrics.meter(budget.limit(backend.store()), name);
    return caller -> caller.view(store, space);
  }

  List<ServerServiceDefinition> grpcServices() {
    Function<Caller, Store> forAgents = front("once", "");
    Store forNodes = metrics.meter(budget.limit(backend.storeForNodes()), "node");
    Function<Caller, Store> blobs = front("reapi_blobs", "blob");
    Function<Caller, Store> actions = front("reapi_actions", "action");
    Supplier<BlobStore> callersBlobs =
        () -> new BlobStore(Admission.caller(), blobs.apply(Admission.caller()), spools);
    List<BindableService> services = new ArrayList<>(backend.services());
    services.add(
        new CacheService(
            () -> Admission.caller().isNode() ? forNodes : forAgents.apply(Admission.caller()),
            this::describe));
    services.add(new AdminService(gate, backend, log));
    services.add(new ReportService(reports));
    services.add(new CapabilitiesService());
    services.add(new ActionService(() -> actions.apply(Admission.caller()), callersBlobs));
    services.add(new BatchService(callersBlobs));
    services.add(new StreamService(callersBlobs));
    return services.stream()
        .map(service -> ServerInterceptors.intercept(service, new Admission(gate)))
        .toList();
  }

  private DescribeResponse describe() {
    Caller caller = Admission.caller();
    return backend
        .describe()
        .setTokenLabel(caller.label())
        .setRole(caller.grant().label())
        .setNamespace(caller.namespace())
        .setScope(caller.scope())
        .setWriteProblem(disk.writeProblem().orElse(""))
        .build();
  }

  Route httpRoutes(BooleanSupplier ready) {
    boolean unguarded =
        options.tokens == null && !options.allowAnonymous && options.tlsClientAuthority == null;
    Doorman.Reach reach =
        !unguarded
            ? Doorman.Reach.ANYWHERE
            : options.http != null && options.http.isLoopback()
                ? Doorman.Reach.THIS_MACHINE
                : Doorman.Reach.NOWHERE;
    Doorman doorman =
        new Doorman(
            gate, reach, options.tlsCertificate != null && !options.allowPlainHttp, metrics);
    Route probes = new Probes(ready, metrics);
    Route ccache = doorman.guard(new CcacheRoute(front("ccache", "ccache"), spools));
    Route dashboard = doorman.guard(new Dashboard(reports, backend));
    return exchange -> {
      Route route =
          exchange.path().startsWith(CcacheRoute.PREFIX)
              ? ccache
              : Dashboard.serves(exchange.path()) ? dashboard : probes;
      route.serve(exchange);
    };
  }
}
