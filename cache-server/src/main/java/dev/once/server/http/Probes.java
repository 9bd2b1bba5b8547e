package dev.once.server.http;

import dev.once.server.metrics.Metrics;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.util.function.BooleanSupplier;

/** The routes for monitors. They need no token, and show nothing of what is stored. */
public final class Probes implements Route {
  private final BooleanSupplier ready;
  private final Metrics metrics;

  public Probes(BooleanSupplier ready, Metrics metrics) {
    this.ready = ready;
    this.metrics = metrics;
  }

  /** Their answers never wait for anything. */
  static boolean isHealthCheck(String target) {
    return target.equals("/healthz") || target.equals("/readyz");
  }

  @Override
  public void serve(Exchange exchange) throws IOException {
    switch (exchange.path()) {
      case "/healthz" -> exchange.answer(HttpResponseStatus.OK);
      case "/readyz" ->
          exchange.answer(
              ready.getAsBoolean()
                  ? HttpResponseStatus.OK
                  : HttpResponseStatus.SERVICE_UNAVAILABLE);
      case "/metrics" ->
          exchange.answer(HttpResponseStatus.OK, Metrics.CONTENT_TYPE, metrics.scrape());
      default -> exchange.answer(HttpResponseStatus.NOT_FOUND);
    }
  }
}
