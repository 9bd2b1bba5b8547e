package dev.once.server.auth;

import java.util.Locale;
import java.util.stream.Stream;

/** A token's role. Each includes the one before. */
public enum TokenRole {
  READ,
  WRITE,
  /** May also purge, and manage the cluster. */
  ADMIN;

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  static TokenRole parse(String text) {
    return Stream.of(values())
        .filter(role -> role.label().equalsIgnoreCase(text.strip()))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "the role is \"" + text + "\", but must be read, write or admin"));
  }
}
