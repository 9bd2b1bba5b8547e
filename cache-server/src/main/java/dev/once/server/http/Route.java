package dev.once.server.http;

import java.io.IOException;

/** Answers requests. If it throws, the connection is closed. */
public interface Route {
  void serve(Exchange exchange) throws IOException;
}
