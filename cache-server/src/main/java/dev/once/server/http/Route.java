package dev.once.server.http;

/** Answers requests, now or later. It is called on the event loop, and must not wait. */
public interface Route {
  void serve(Exchange exchange);
}
