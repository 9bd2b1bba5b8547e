package dev.once.server.http;

import dev.once.core.store.Store;
import dev.once.server.auth.Caller;
import dev.once.server.budget.Job;
import dev.once.server.budget.Spools;
import java.util.function.BiFunction;

/** Gradle's HTTP build cache. */
public final class GradleRoute extends ValueRoute {
  public static final String PREFIX = "/gradle/";

  public GradleRoute(BiFunction<Caller, Job, Store> stores, Spools spools) {
    super(stores, spools);
  }
}
