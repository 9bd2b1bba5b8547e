package dev.once.server.http;

import dev.once.core.store.Store;
import dev.once.server.auth.Caller;
import dev.once.server.budget.Job;
import dev.once.server.budget.Spools;
import java.util.function.BiFunction;
import java.util.regex.Pattern;

/** ccache's HTTP storage. A key is whatever follows the prefix, so every layout works. */
public final class CcacheRoute extends ValueRoute {
  /**
   * The layout "subdirs" is "flat" with a slash after two characters. Without it they share
   * results. A key has 33 characters, or 40 since ccache 4.13.
   */
  private static final Pattern SUBDIRECTORY =
      Pattern.compile("(?<=/\\w\\w)/(?=(\\w{31}|\\w{38})$)");

  public CcacheRoute(BiFunction<Caller, Job, Store> stores, Spools spools) {
    super(stores, spools);
  }

  @Override
  String nameOf(String path) {
    return SUBDIRECTORY.matcher(path).replaceFirst("");
  }
}
