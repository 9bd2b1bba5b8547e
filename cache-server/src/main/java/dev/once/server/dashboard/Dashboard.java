package dev.once.server.dashboard;

import com.google.common.base.CharMatcher;
import com.google.common.collect.Maps;
import dev.once.core.builds.BuildReport;
import dev.once.core.builds.BuildSource;
import dev.once.core.builds.Builds;
import dev.once.core.builds.Comparison;
import dev.once.core.builds.HeaderRanking;
import dev.once.core.builds.Overview;
import dev.once.core.builds.Timeline;
import dev.once.core.pages.ClusterJson;
import dev.once.core.pages.Pages;
import dev.once.core.store.InvalidContentException;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.BuildFilter;
import dev.once.proto.v1.BuildShare;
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
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The pages, and under {@code /api} the same answers as JSON. */
public final class Dashboard implements HttpAdmission.GuardedRoute {
  private static final String API = "/api/";
  private static final Pattern OF_BUILD = Pattern.compile("builds/([^/]+)(?:/(compare|trace))?");
  private static final int MAX_BUILDS = 10_000;
  private static final int MAX_CHOICES = 500;

  /** The kind names the page that shows the data. */
  private record Answer(HttpResponseStatus status, String kind, Object data) {
    Answer(String kind, Object data) {
      this(HttpResponseStatus.OK, kind, data);
    }

    static Answer error(HttpResponseStatus status, String message) {
      return new Answer(status, "error", Map.of("error", message));
    }
  }

  private final BuildStore builds;
  private final Backend backend;
  private final Authenticator authenticator;
  private final RateLimit rateLimit;

  public Dashboard(
      BuildStore builds, Backend backend, Authenticator authenticator, RateLimit rateLimit) {
    this.builds = builds;
    this.backend = backend;
    this.authenticator = authenticator;
    this.rateLimit = rateLimit;
  }

  public static boolean serves(String path) {
    return path.equals("/")
        || path.equals("/headers")
        || path.startsWith("/builds/")
        || path.startsWith(API);
  }

  @Override
  public Lane laneFor(Exchange exchange) {
    return Lane.PAGES;
  }

  /** A browser cannot be told to send a header. */
  @Override
  public String namespaceOf(Exchange exchange) throws IOException {
    return exchange.parameter("namespace").orElse(exchange.header(Wire.NAMESPACE.name()));
  }

  @Override
  public void serve(Exchange exchange, Caller caller) throws IOException {
    exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, "no-store");
    exchange.setHeader(HttpHeaderNames.X_FRAME_OPTIONS, "DENY");
    boolean isApi = exchange.path().startsWith(API);
    String path = exchange.path().substring(isApi ? API.length() : 1);
    BuildSource source = builds.sourceFor(caller);
    Answer answer;
    try {
      answer = answer(path.isEmpty() ? "builds" : path, new Query(exchange), source, caller);
    } catch (InvalidContentException e) {
      answer = Answer.error(HttpResponseStatus.BAD_REQUEST, String.valueOf(e.getMessage()));
    }
    boolean isJson = isApi || answer.kind.equals("trace");
    byte[] content =
        isJson ? Pages.JSON.writeValueAsBytes(answer.data) : page(answer, path, source, caller);
    exchange.job().memory.hold(Reservation.Use.ANSWER, content.length);
    exchange.answer(
        answer.status, isJson ? "application/json" : "text/html; charset=utf-8", content);
  }

  private static Answer answer(String path, Query query, BuildSource source, Caller caller)
      throws IOException {
    if (path.equals("builds")) {
      return new Answer(
          "overview",
          Overview.of(source.builds(query.filter(), query.limit(MAX_BUILDS, MAX_BUILDS))));
    }
    if (path.equals("headers")) {
      return new Answer(
          "headers",
          HeaderRanking.of(
              source,
              query.filter(),
              query.limit(HeaderRanking.DEFAULT_BUILDS, HeaderRanking.MAX_BUILDS)));
    }
    Matcher parts = OF_BUILD.matcher(path);
    if (!parts.matches()) {
      return Answer.error(HttpResponseStatus.NOT_FOUND, "There is nothing at this address.");
    }
    String id = decode(parts.group(1));
    List<BuildShare> shares =
        Builds.find(source, query.filter().toBuilder().setBuild(id).build(), caller.scope());
    if (shares.isEmpty()) {
      return missing(id);
    }
    BuildReport report = BuildReport.of(source, shares);
    if (parts.group(2) == null) {
      return new Answer("build", report);
    }
    return parts.group(2).equals("trace")
        ? new Answer("trace", Timeline.of(report))
        : compare(report, query, source);
  }

  private static String decode(String segment) throws InvalidContentException {
    try {
      return new QueryStringDecoder(segment).path();
    } catch (IllegalArgumentException e) {
      throw new InvalidContentException(
          "the address has a % that is not followed by two hexadecimal digits");
    }
  }

  private static Answer missing(String id) {
    return Answer.error(
        HttpResponseStatus.NOT_FOUND,
        "There is no build "
            + id
            + ". It may have been evicted or purged, or be in a scope or a namespace that this token does not see.");
  }

  private static Answer compare(BuildReport report, Query query, BuildSource source)
      throws IOException {
    String other = query.text("with");
    List<String> branches =
        query.text("base").isEmpty()
            ? Builds.baseBranches(report.about().baseBranch())
            : List.of(query.text("base"));
    List<BuildShare> base =
        other.isEmpty()
            ? Builds.findBase(source, report.about(), branches)
            : Builds.find(source, BuildFilter.newBuilder().setBuild(other).build(), "");
    if (base.isEmpty()) {
      return other.isEmpty()
          ? Answer.error(
              HttpResponseStatus.NOT_FOUND, Builds.describeMissingBase(report.about(), branches))
          : missing(other);
    }
    return new Answer("compare", Comparison.of(report, BuildReport.of(source, base)));
  }

  private byte[] page(Answer answer, String path, BuildSource source, Caller caller)
      throws IOException {
    ClusterStatusResponse status = backend.status();
    Map<String, Object> server = new HashMap<>();
    // Links are relative, so that a proxy may put the dashboard under any path.
    server.put("root", "./" + "../".repeat(CharMatcher.is('/').countIn(path)));
    server.put("viewer", Viewer.of(caller, authenticator.mayChooseNamespace(caller), status));
    if (answer.kind.equals("overview") || answer.kind.equals("headers")) {
      server.put("choices", choices(source));
    }
    if (answer.kind.equals("overview")) {
      server.put("cluster", ClusterJson.of(status));
      server.put("limits", Limits.of(caller, status, rateLimit, authenticator.labelsFor(caller)));
    }
    return Pages.render(answer.kind, answer.data, server);
  }

  /** What there is to filter by, the most recent first. */
  private static Map<String, List<String>> choices(BuildSource source) throws IOException {
    List<BuildShare> all =
        source.builds(BuildFilter.getDefaultInstance(), MAX_BUILDS).stream()
            .flatMap(List::stream)
            .toList();
    Map<String, Function<BuildShare, String>> fields =
        Map.of(
            "project", share -> share.getSummary().getProvenance().getProject(),
            "branch", share -> share.getSummary().getProvenance().getBranch(),
            "job", share -> share.getSummary().getProvenance().getJob(),
            "machine", share -> share.getSummary().getMachine(),
            "scope", BuildShare::getScope);
    return Maps.transformValues(
        fields,
        field ->
            all.stream()
                .map(field)
                .filter(value -> !value.isEmpty())
                .distinct()
                .limit(MAX_CHOICES)
                .toList());
  }
}
