package dev.once.server.dashboard;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.proto.v1.BuildSummary;
import dev.once.server.auth.Caller;
import dev.once.server.grpc.Backend;
import dev.once.server.http.Doorman;
import dev.once.server.http.Exchange;
import dev.once.server.report.BuildReport;
import dev.once.server.report.Pages;
import dev.once.server.report.Tally;
import dev.once.server.report.Totals;
import dev.once.server.store.RefusedException;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** The pages at {@code /} and {@code /builds/}. */
public final class Dashboard implements Doorman.GuardedRoute {
  private static final String BUILDS = "/builds/";
  private static final long PATIENCE_SECONDS = 20;

  private final ReportStore reports;
  private final Backend backend;

  /** A large build's page takes a good part of the heap until it has been sent. */
  private final Semaphore building = new Semaphore(1, true);

  public Dashboard(ReportStore reports, Backend backend) {
    this.reports = reports;
    this.backend = backend;
  }

  public static boolean serves(String path) {
    return path.equals("/") || path.startsWith(BUILDS);
  }

  @Override
  public void serve(Exchange exchange, Caller caller) throws IOException {
    exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, "no-store");
    exchange.setHeader(HttpHeaderNames.X_FRAME_OPTIONS, "DENY");
    if (!Uninterruptibles.tryAcquireUninterruptibly(building, PATIENCE_SECONDS, TimeUnit.SECONDS)) {
      throw new RefusedException(RefusedException.Kind.BUSY, "the dashboard is busy");
    }
    try {
      if (exchange.path().equals("/")) {
        send(exchange, "overview", Overview.of(caller, reports.shares(caller), backend.status()));
      } else {
        sendBuild(
            exchange,
            reports.shares(caller).stream()
                .filter(share -> exchange.path().equals(BUILDS + share.buildName()))
                .toList());
      }
    } finally {
      building.release();
    }
  }

  private void sendBuild(Exchange exchange, List<ReportStore.Share> shares) throws IOException {
    if (shares.isEmpty()) {
      exchange.answer(HttpResponseStatus.NOT_FOUND, "There is no such build, or no longer.");
      return;
    }
    BuildSummary latest = shares.get(0).summary();
    Tally reported = new Tally();
    shares.forEach(share -> reported.add(share.summary()));
    // The summaries have the true totals, even if some records are gone.
    send(
        exchange,
        "build",
        BuildReport.of(latest.getBuild(), latest.getLabel(), reports.records(shares))
            .withTotals(Totals.of(reported.summary(0))));
  }

  private static void send(Exchange exchange, String kind, Object data) throws IOException {
    exchange.answer(
        HttpResponseStatus.OK, "text/html; charset=utf-8", Pages.render(kind, data, true));
  }
}
