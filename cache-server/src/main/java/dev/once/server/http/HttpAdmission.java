package dev.once.server.http;

import dev.once.core.store.InvalidContentException;
import dev.once.core.store.StoreException;
import dev.once.core.text.Printable;
import dev.once.core.wire.Wire;
import dev.once.server.auth.Authenticator;
import dev.once.server.auth.Caller;
import dev.once.server.budget.ClientConnection;
import dev.once.server.budget.Job;
import dev.once.server.budget.JobScheduler;
import dev.once.server.budget.Lane;
import dev.once.server.budget.Reservation;
import dev.once.server.metrics.Metrics;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.util.regex.Pattern;

/** Takes HTTP requests to the authenticator, and turns refusals into statuses. */
public final class HttpAdmission {
  /** A route that is told who calls. */
  public interface GuardedRoute {
    Lane laneFor(Exchange exchange);

    /** The one that the request asks for, or empty text. */
    default String namespaceOf(Exchange exchange) throws IOException {
      return exchange.header(Wire.NAMESPACE.name());
    }

    /** The first step of the request's job. */
    void serve(Exchange exchange, Caller caller) throws IOException;
  }

  /** From where results may be reached on this port. */
  public enum Reach {
    ANYWHERE,
    /**
     * Nothing else guards them, so a web page whose name has been pointed at loopback is refused.
     */
    THIS_MACHINE,
    /** The port is open to monitors, and nothing guards it. */
    NOWHERE
  }

  private static final Pattern LOCAL_HOST =
      Pattern.compile(
          "(localhost|[\\d.]+|\\[[\\p{XDigit}:.]+])?(:\\d+)?", Pattern.CASE_INSENSITIVE);

  private final Authenticator authenticator;
  private final JobScheduler scheduler;
  private final Reach reach;
  private final boolean needsTls;
  private final Metrics metrics;

  public HttpAdmission(
      Authenticator authenticator,
      JobScheduler scheduler,
      Reach reach,
      boolean needsTls,
      Metrics metrics) {
    this.scheduler = scheduler;
    this.authenticator = authenticator;
    this.reach = reach;
    this.needsTls = needsTls;
    this.metrics = metrics;
  }

  public Route guard(GuardedRoute route) {
    return exchange -> {
      ExchangeClient client = new ExchangeClient(exchange);
      try {
        Caller caller = admit(exchange, route.namespaceOf(exchange));
        Job job =
            scheduler.open(
                route.laneFor(exchange),
                caller.id(),
                ClientConnection.of(exchange.connection.channel),
                client);
        exchange.setJob(job);
        job.runHolding(
            Reservation.Use.MESSAGE,
            Math.min(exchange.bodyLength().orElse(Long.MAX_VALUE), RequestBody.MAX_HELD),
            () -> route.serve(exchange, caller));
      } catch (IOException e) {
        client.fail(e);
      }
    };
  }

  private final class ExchangeClient implements Job.Client {
    private final Exchange exchange;

    ExchangeClient(Exchange exchange) {
      this.exchange = exchange;
    }

    @Override
    public void fail(IOException cause) {
      if (exchange.hasBegun()) {
        // Only breaking the answer off tells the client.
        cutOff();
      } else {
        exchange.answer(
            statusFor(cause, exchange), Printable.of(String.valueOf(cause.getMessage())));
      }
    }

    @Override
    public void cutOff() {
      exchange.connection.abort();
    }
  }

  private Caller admit(Exchange exchange, String namespace) throws StoreException {
    if (needsTls && !exchange.connection.isEncrypted()) {
      throw new StoreException(
          StoreException.Kind.FORBIDDEN,
          "use https://, or start the server with --allow-plain-http");
    }
    if (reach == Reach.NOWHERE
        || (reach == Reach.THIS_MACHINE
            && !LOCAL_HOST.matcher(exchange.header(HttpHeaderNames.HOST)).matches())) {
      throw new StoreException(
          StoreException.Kind.FORBIDDEN,
          "beyond localhost this needs a server with --tokens or --allow-anonymous");
    }
    return authenticator.admit(exchange.header(HttpHeaderNames.AUTHORIZATION), namespace);
  }

  private HttpResponseStatus statusFor(IOException failure, Exchange exchange) {
    if (!(failure instanceof StoreException refusal && refusal.kind().isServersRefusal())) {
      return failure instanceof InvalidContentException
          ? HttpResponseStatus.BAD_REQUEST
          : HttpResponseStatus.SERVICE_UNAVAILABLE;
    }
    metrics.refused(refusal, exchange.connection.channel.remoteAddress());
    if (refusal.kind() == StoreException.Kind.UNAUTHENTICATED) {
      exchange.setHeader(
          HttpHeaderNames.WWW_AUTHENTICATE,
          "Basic realm=\"Once: any user name, and a token as the password\"");
    } else if (refusal.kind().isPassing()) {
      exchange.setHeader(HttpHeaderNames.RETRY_AFTER, "1");
    }
    return switch (refusal.kind()) {
      case UNAUTHENTICATED -> HttpResponseStatus.UNAUTHORIZED;
      case FORBIDDEN -> HttpResponseStatus.FORBIDDEN;
      case RATE -> HttpResponseStatus.TOO_MANY_REQUESTS;
      case FULL, QUOTA -> HttpResponseStatus.INSUFFICIENT_STORAGE;
      default -> HttpResponseStatus.SERVICE_UNAVAILABLE;
    };
  }
}
