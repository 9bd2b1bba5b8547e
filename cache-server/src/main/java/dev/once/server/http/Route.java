package dev.once.server.http;

import java.io.IOException;

/** Answers requests. A refusal or invalid content that it throws becomes the matching status. */
public interface Route {
  void serve(Exchange exchange) throws IOException;
}
