package dev.once.server;

import static java.util.Objects.requireNonNull;

import dev.once.core.store.Clock;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.core.text.Log;
import dev.once.core.wire.CacheService;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.DescribeResponse;
import dev.once.server.auth.Authenticator;
import dev.once.server.auth.Caller;
import dev.once.server.budget.Job;
import dev.once.server.budget.JobScheduler;
import dev.once.server.budget.RateLimit;
import dev.once.server.budget.Spools;
import dev.once.server.budget.Transfers;
import dev.once.server.dashboard.BuildStore;
import dev.once.server.dashboard.Dashboard;
import dev.once.server.dashboard.ReportService;
import dev.once.server.dashboard.UnitStore;
import dev.once.server.grpc.AdminService;
import dev.once.server.grpc.Admission;
import dev.once.server.grpc.Backend;
import dev.once.server.http.CcacheRoute;
import dev.once.server.http.HttpAdmission;
import dev.once.server.http.Probes;
import dev.once.server.http.Route;
import dev.once.server.http.SccacheRoute;
import dev.once.server.http.ValueRoute;
import dev.once.server.metrics.Meter;
import dev.once.server.metrics.Metrics;
import dev.once.server.reapi.ActionService;
import dev.once.server.reapi.BatchService;
import dev.once.server.reapi.BlobStore;
import dev.once.server.reapi.CapabilitiesService;
import dev.once.server.reapi.StreamService;
import io.grpc.BindableService;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Gives each kind of client its own key space of the one store, behind the one authenticator. */
final class Fronts {
  private final ServerOptions options;
  private final Authenticator authenticator;
  private final Backend backend;
  private final RocksStore disk;
  private final Metrics metrics;
  private final Log log;
  private final JobScheduler scheduler;
  private final RateLimit rateLimit;
  private final Transfers transfers;
  private final Spools spools;
  private final BuildStore builds;

  Fronts(
      ServerOptions options,
      Authenticator authenticator,
      Backend backend,
      RocksStore disk,
      Metrics metrics,
      Log log) {
    this.options = options;
    this.authenticator = authenticator;
    this.backend = backend;
    this.disk = disk;
    this.metrics = metrics;
    this.log = log;
    rateLimit = new RateLimit(options.rateLimit);
    scheduler =
        new JobScheduler(
            options.maxSize / 2,
            rateLimit,
            options.stallTimeout,
            Clock.system("jobs"),
            metrics,
            log);
    transfers = new Transfers(options.cluster.isSet());
    builds = new BuildStore(backend::listers, backend.store(), metrics.compiles()::count);
    spools = new Spools(requireNonNull(options.directory), options.maxSize / 2, disk::writeProblem);
  }

  JobScheduler scheduler() {
    return scheduler;
  }

  /** The name is the metrics' label; the space is part of each stored key. */
  private BiFunction<Caller, Job, Store> front(String name, String space) {
    Meter meter = metrics.meter(name);
    return (caller, job) ->
        caller.view(meter.count(transfers.countDownloads(backend.store(), job)), space);
  }

  /** Only here does an upload stay open between steps. The other fronts spool theirs. */
  private Supplier<Store> agentsAndNodes() {
    BiFunction<Caller, Job, Store> forAgents = front("once", "");
    BiFunction<Caller, Job, Store> ahead = front("once_ahead", "");
    Meter ofNodes = metrics.meter("node");
    Transfers local = new Transfers(false);
    return () -> {
      Job job = Admission.job();
      return Admission.caller().isNode()
          ? local.countUploads(
              ofNodes.count(local.countDownloads(backend.storeForNodes(), job)), job)
          : transfers.countUploads(
              (Wire.AHEAD.get() ? ahead : forAgents).apply(Admission.caller(), job), job);
    };
  }

  List<BindableService> grpcServices() {
    BiFunction<Caller, Job, Store> blobs = front("reapi_blobs", "blob");
    BiFunction<Caller, Job, Store> actions = front("reapi_actions", "action");
    Supplier<BlobStore> callersBlobs =
        () ->
            new BlobStore(
                Admission.caller(),
                blobs.apply(Admission.caller(), Admission.job()),
                spools,
                Admission.job());
    List<BindableService> services = new ArrayList<>(backend.services());
    services.add(new CacheService(agentsAndNodes(), this::describe));
    services.add(new AdminService(authenticator, backend, log));
    services.add(new ReportService(new UnitStore(backend.store()), builds));
    services.add(new CapabilitiesService());
    services.add(
        new ActionService(() -> actions.apply(Admission.caller(), Admission.job()), callersBlobs));
    services.add(new BatchService(callersBlobs));
    services.add(new StreamService(callersBlobs));
    return services;
  }

  private DescribeResponse describe() {
    Caller caller = Admission.caller();
    return backend
        .describe()
        .setTokenLabel(caller.label())
        .setRole(caller.role().label())
        .setNamespace(caller.namespace())
        .setScope(caller.scope())
        .setWriteProblem(disk.writeProblem().orElse(""))
        .build();
  }

  Route httpRoutes(BooleanSupplier ready) {
    boolean unguarded =
        options.tokens == null && !options.allowAnonymous && options.tlsClientAuthority == null;
    HttpAdmission.Reach reach =
        !unguarded
            ? HttpAdmission.Reach.ANYWHERE
            : options.http != null && options.http.isLoopback()
                ? HttpAdmission.Reach.THIS_MACHINE
                : HttpAdmission.Reach.NOWHERE;
    HttpAdmission admission =
        new HttpAdmission(
            authenticator,
            scheduler,
            reach,
            options.tlsCertificate != null && !options.allowPlainHttp,
            metrics);
    Route probes = new Probes(ready, metrics);
    Map<String, Route> clients =
        Map.of(
            "/ccache/",
            admission.guard(new CcacheRoute(front("ccache", "ccache"), spools)),
            "/sccache/",
            admission.guard(new SccacheRoute(front("sccache", "sccache"), spools)),
            "/gradle/",
            admission.guard(new ValueRoute(front("gradle", "gradle"), spools)));
    Route dashboard = admission.guard(new Dashboard(builds, backend, authenticator, rateLimit));
    return exchange -> {
      String path = exchange.path();
      String folder = path.substring(0, path.indexOf('/', 1) + 1);
      clients.getOrDefault(folder, Dashboard.serves(path) ? dashboard : probes).serve(exchange);
    };
  }
}
