package dev.once.core.s3;

import java.util.Map;
import java.util.Optional;

/** What AWS's two files say under one name. */
record Profile(String name, Map<String, String> inCredentials, Map<String, String> inConfig) {
  Optional<String> get(String property) {
    return Optional.ofNullable(inCredentials.getOrDefault(property, inConfig.get(property)))
        .filter(value -> !value.isEmpty());
  }

  boolean has(String property) {
    return get(property).isPresent();
  }

  /** A key, its secret and its token must come from the same file. */
  Profile credentialsFileOnly() {
    return new Profile(name, inCredentials, Map.of());
  }

  Profile configFileOnly() {
    return new Profile(name, Map.of(), inConfig);
  }

  @Override
  public String toString() {
    return "the profile " + name;
  }
}
