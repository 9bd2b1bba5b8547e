package dev.once.tools.compare;

import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;

/** All that a compile did, without the things that the promise leaves out. */
public record Result(Cache.Exit exit, Map<String, Output> files) {
  /** A file that was written. */
  public record Output(String mode, String content) {
    static Output of(String name, String mode, String content) {
      if (name.matches(".*\\.[gp]ch(/.*)?")) {
        return new Output(mode, "");
      }
      // nvcc's objects name a temporary file.
      return new Output(
          mode,
          name.endsWith(".d")
              ? content.replaceAll(" \\\\\n +", " ")
              : content.replaceAll("tmpxft_\\p{XDigit}{8}", ""));
    }
  }

  /** Names the first thing in which Once's result departs from this, the bare compiler's. */
  public Optional<String> differenceFrom(Result cached) {
    if (exit.status() != cached.exit.status()) {
      return Optional.of("status is " + cached.exit.status() + ", not " + exit.status());
    }
    if (!exit.err().equals(cached.exit.err())) {
      return Optional.of("stderr differs");
    }
    if (!exit.out().equals(cached.exit.out())) {
      return Optional.of("stdout differs");
    }
    TreeSet<String> names = new TreeSet<>(files.keySet());
    names.addAll(cached.files.keySet());
    for (String name : names) {
      Output expected = files.get(name);
      Output actual = cached.files.get(name);
      if (expected == null || actual == null) {
        return Optional.of(name + (actual == null ? " is missing" : " is extra"));
      }
      if (!expected.equals(actual)) {
        return Optional.of(
            name + (expected.mode.equals(actual.mode) ? " differs" : " has another mode"));
      }
    }
    return Optional.empty();
  }
}
