package dev.once.core.web;

import com.google.protobuf.ByteString;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Map;
import java.util.Optional;

/**
 * A server's whole answer.
 *
 * @param headers by their names in lower case
 * @param arrival by our clock
 */
public record WebResponse(
    int status, Map<String, String> headers, ByteString body, Instant arrival) {
  public boolean isSuccess() {
    return status / 100 == 2;
  }

  public WebResponse withoutBody() {
    return new WebResponse(status, headers, ByteString.EMPTY, arrival);
  }

  public Optional<String> header(String name) {
    return Optional.ofNullable(headers.get(name));
  }

  /** How far the server's clock is ahead of ours. */
  public Optional<Duration> clockLead() {
    return header("date").flatMap(this::timeUntil);
  }

  /** The failure that the status stands for, by RFC 9110. Nothing in it is the server's text. */
  public StoreException toFailure(String method) {
    return toFailure(kind(), "HTTP " + status + meaning(status) + " for a " + method);
  }

  /** A failure that carries the pause which the server has asked for. */
  public StoreException toFailure(Kind kind, String message) {
    Optional<Duration> pause =
        header("retry-after")
            .flatMap(
                text ->
                    text.matches("\\d{1,9}")
                        ? Optional.of(Duration.ofSeconds(Long.parseLong(text)))
                        : timeUntil(text));
    return new StoreException(
        kind, message, pause.filter(time -> !time.isNegative()).orElse(Duration.ZERO));
  }

  public Kind kind() {
    return switch (status) {
      case 401 -> Kind.UNAUTHENTICATED;
      case 403 -> Kind.FORBIDDEN;
      case 407 -> Kind.PROXY;
      case 408, 423, 425, 429 -> Kind.TRANSIENT;
      case 413 -> Kind.TOO_LARGE;
      case 501, 505 -> Kind.ADDRESS;
      case 507 -> Kind.FULL;
      default -> status >= 500 ? Kind.TRANSIENT : Kind.ADDRESS;
    };
  }

  static String meaning(int status) {
    return switch (status) {
      case 400 -> " (bad request)";
      case 401 -> " (the credentials are wrong or missing)";
      case 403 -> " (forbidden)";
      case 404, 409 -> " (no such folder)";
      case 405, 501 -> " (the method is not allowed)";
      case 407 -> " (the proxy's credentials are wrong or missing)";
      case 413 -> " (too large)";
      case 429 -> " (too many requests)";
      case 502, 504 -> " (a gateway cannot reach the server)";
      case 503 -> " (unavailable)";
      case 507 -> " (out of space)";
      default -> status / 100 == 3 ? " (a redirect)" : "";
    };
  }

  private Optional<Duration> timeUntil(String date) {
    try {
      return Optional.of(
          Duration.between(
              arrival,
              ZonedDateTime.parse(date, DateTimeFormatter.RFC_1123_DATE_TIME).toInstant()));
    } catch (DateTimeParseException e) {
      return Optional.empty();
    }
  }
}
