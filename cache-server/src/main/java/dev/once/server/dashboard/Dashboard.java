package dev.once.server.dashboard;

import dev.once.core.pages.BuildReport;
import dev.once.core.pages.Pages;
import dev.once.core.pages.Tally;
import dev.once.core.pages.Totals;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.server.auth.Authenticator;
import dev.once.server.auth.Caller;
import dev.once.server.budget.Lane;
import dev.once.server.budget.RateLimit;
import dev.once.server.budget.Reservation;
import dev.once.server.grpc.Backend;
import dev.once.server.http.Exchange;
import dev.once.server.http.HttpAdmission;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.util.List;

/** The pages at {@code /} and {@code /builds/}. */
public final class Dashboard implements HttpAdmission.GuardedRoute {
  private static final String BUILDS = "/builds/";

  private final ReportStore reports;
  private final Backend backend;

  private final Authenticator authenticator;
  private final RateLimit rateLimit;

  public Dashboard(
      ReportStore reports, Backend backend, Authenticator authenticator, RateLimit rateLimit) {
    this.authenticator = authenticator;
    this.rateLimit = rateLimit;
    this.reports = reports;
    this.backend = backend;
  }

  public static boolean serves(String path) {
    return path.equals("/") || path.startsWith(BUILDS);
  }

  @Override
  public Lane laneFor(Exchange exchange) {
    return Lane.PAGES;
  }

  @Override
  public void serve(Exchange exchange, Caller caller) throws IOException {
    exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, "no-store");
    exchange.setHeader(HttpHeaderNames.X_FRAME_OPTIONS, "DENY");
    if (exchange.path().equals("/")) {
      ClusterStatusResponse status = backend.status();
      Limits limits = Limits.of(caller, status, rateLimit, authenticator.labelsFor(caller));
      send(exchange, "overview", Overview.of(caller, reports.shares(caller), status, limits));
    } else {
      sendBuild(
          exchange,
          reports.shares(caller).stream()
              .filter(share -> exchange.path().equals(BUILDS + share.buildName()))
              .toList());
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
    byte[] page = Pages.render(kind, data, true);
    exchange.job().memory.hold(Reservation.Use.ANSWER, page.length);
    exchange.answer(HttpResponseStatus.OK, "text/html; charset=utf-8", page);
  }
}
