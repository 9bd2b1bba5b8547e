package dev.once.server.http;

import dev.once.core.store.Threads;
import dev.once.server.metrics.Metrics;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;

/** The routes for monitors. They need no token, and show nothing of what is stored. */
public final class Probes implements Route {
  private final BooleanSupplier ready;
  private final Metrics metrics;
  private final Executor scraper = Executors.newSingleThreadExecutor(Threads.named("metrics"));

  /** One scrape answers all who asked before it began, so a crowd delays no one. */
  private final List<Exchange> waiting = new ArrayList<>();

  public Probes(BooleanSupplier ready, Metrics metrics) {
    this.ready = ready;
    this.metrics = metrics;
  }

  @Override
  public void serve(Exchange exchange) {
    switch (exchange.path()) {
      case "/healthz" -> exchange.answer(HttpResponseStatus.OK);
      case "/readyz" ->
          exchange.answer(
              ready.getAsBoolean()
                  ? HttpResponseStatus.OK
                  : HttpResponseStatus.SERVICE_UNAVAILABLE);
      case "/metrics" -> enqueue(exchange);
      default -> exchange.answer(HttpResponseStatus.NOT_FOUND);
    }
  }

  private synchronized void enqueue(Exchange exchange) {
    waiting.add(exchange);
    if (waiting.size() == 1) {
      scraper.execute(this::scrape);
    }
  }

  private synchronized List<Exchange> takeWaiting() {
    List<Exchange> taken = List.copyOf(waiting);
    waiting.clear();
    return taken;
  }

  private void scrape() {
    List<Exchange> askers = takeWaiting();
    try {
      byte[] page = metrics.scrape();
      askers.forEach(
          exchange -> exchange.answer(HttpResponseStatus.OK, Metrics.CONTENT_TYPE, page));
    } catch (IOException e) {
      askers.forEach(exchange -> exchange.answer(HttpResponseStatus.INTERNAL_SERVER_ERROR));
    }
  }
}
