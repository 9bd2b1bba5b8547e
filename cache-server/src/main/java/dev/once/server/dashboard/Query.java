package dev.once.server.dashboard;

import com.google.common.primitives.Ints;
import dev.once.core.store.InvalidContentException;
import dev.once.core.text.Durations;
import dev.once.proto.v1.BuildFilter;
import dev.once.server.http.Exchange;
import java.time.Duration;

/** What the address of a page asks for. */
record Query(Exchange exchange) {
  /**
   * In place of the trusted builds' empty scope, since forms send empty values. No scope has this
   * name.
   */
  private static final String TRUSTED = "(trusted)";

  String text(String name) throws InvalidContentException {
    return exchange.parameter(name).orElse("");
  }

  BuildFilter filter() throws InvalidContentException {
    BuildFilter.Builder filter =
        BuildFilter.newBuilder()
            .setProject(text("project"))
            .setBranch(text("branch"))
            .setCommit(text("commit"))
            .setJob(text("job"))
            .setMachine(text("machine"));
    String scope = text("scope");
    if (!scope.isEmpty()) {
      filter.setScope(scope.equals(TRUSTED) ? "" : scope);
    }
    if (!text("since").isEmpty()) {
      Duration age =
          Durations.parse(text("since"))
              .orElseThrow(() -> new InvalidContentException("since must be " + Durations.ALLOWED));
      filter.setSinceMillis(System.currentTimeMillis() - age.toMillis());
    }
    return filter.build();
  }

  int limit(int usual, int most) throws InvalidContentException {
    Integer limit = text("limit").isEmpty() ? Integer.valueOf(usual) : Ints.tryParse(text("limit"));
    if (limit == null || limit < 1 || limit > most) {
      throw new InvalidContentException("limit must be from 1 to " + most);
    }
    return limit;
  }
}
