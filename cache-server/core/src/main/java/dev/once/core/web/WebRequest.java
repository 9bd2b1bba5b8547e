package dev.once.core.web;

import com.google.protobuf.ByteString;
import java.net.URI;
import java.util.Map;
import java.util.Optional;

/** A request, which must do no harm if it is made twice. */
public record WebRequest(
    String method, URI uri, Map<String, String> headers, Optional<ByteString> body) {
  public static WebRequest get(URI uri, Map<String, String> headers) {
    return of(uri, headers, Optional.empty());
  }

  /** A PUT if there is a body, and otherwise a GET. */
  public static WebRequest of(URI uri, Map<String, String> headers, Optional<ByteString> body) {
    return new WebRequest(body.isPresent() ? "PUT" : "GET", uri, headers, body);
  }

  /** The address and the headers may have secrets. */
  @Override
  public String toString() {
    return "a " + method;
  }
}
