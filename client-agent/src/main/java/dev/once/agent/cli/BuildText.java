package dev.once.agent.cli;

import com.google.common.base.Ascii;
import dev.once.core.builds.Build;
import dev.once.core.text.Durations;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.StringJoiner;
import java.util.function.BiConsumer;

/** Says which build is meant. */
final class BuildText {
  private static final int SHORT_COMMIT = 8;

  private BuildText() {}

  static String start(Build build) {
    return Instant.ofEpochMilli(build.totals().startMillis())
        .truncatedTo(ChronoUnit.SECONDS)
        .toString();
  }

  static String length(Build build) {
    return Durations.format(build.totals().endMillis() - build.totals().startMillis());
  }

  static String commit(Build build) {
    return Ascii.truncate(build.commit(), SHORT_COMMIT, "");
  }

  static String machines(Build build) {
    return build.machines().size() > 2
        ? build.machines().size() + " machines"
        : String.join(", ", build.machines());
  }

  static String when(Build build) {
    return "Build %s, from %s, for %s".formatted(build.build(), start(build), length(build));
  }

  /** Empty if nothing is known. */
  static String provenance(Build build) {
    StringJoiner facts = new StringJoiner(", ");
    BiConsumer<String, String> tell =
        (name, value) -> {
          if (!value.isEmpty()) {
            facts.add(name + " " + value);
          }
        };
    tell.accept("project", build.project());
    tell.accept("branch", build.branch());
    tell.accept("commit", commit(build));
    tell.accept("job", build.job());
    tell.accept("on", machines(build));
    tell.accept("in the scope", build.scope());
    tell.accept("mostly", build.buildType());
    String text = facts.toString();
    return text.isEmpty() ? "" : Ascii.toUpperCase(text.charAt(0)) + text.substring(1);
  }
}
