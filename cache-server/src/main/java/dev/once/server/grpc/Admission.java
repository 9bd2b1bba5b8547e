package dev.once.server.grpc;

import static java.util.Objects.requireNonNull;

import dev.once.core.store.StoreException;
import dev.once.core.wire.Wire;
import dev.once.server.auth.Authenticator;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import dev.once.server.budget.Job;
import dev.once.server.budget.JobScheduler;
import dev.once.server.budget.Lane;
import io.grpc.Context;
import io.grpc.Metadata;
import java.util.Objects;

/** Lets a call in only if the authenticator admits it, before any of its messages is read. */
public final class Admission {
  private static final Context.Key<Caller> CALLER = Context.key("caller");
  private static final Context.Key<Job> JOB = Context.key("job");

  /** A call that has been let in, and the context in which its service runs. */
  record Ticket(Job job, Context context) {}

  private final Authenticator authenticator;
  private final JobScheduler scheduler;

  public Admission(Authenticator authenticator, JobScheduler scheduler) {
    this.authenticator = authenticator;
    this.scheduler = scheduler;
  }

  /** Who makes the current call. */
  public static Caller caller() {
    return requireNonNull(CALLER.get());
  }

  /** The current call's. */
  public static Job job() {
    return requireNonNull(JOB.get());
  }

  Ticket admit(MethodRule rule, Metadata headers, InboundStream inbound, Job.Client client)
      throws StoreException {
    if (rule.lane() == Lane.OPEN) {
      return new Ticket(
          scheduler.open(Lane.OPEN, "", inbound.connection(), client), Context.current());
    }
    String authorization = Objects.requireNonNullElse(headers.get(Wire.AUTHORIZATION), "");
    String node = headers.get(Wire.NODE);
    Caller caller;
    Job job;
    if (node == null) {
      caller =
          authenticator.admit(
              authorization, Objects.requireNonNullElse(headers.get(Wire.NAMESPACE), ""));
      if (rule.lane() == Lane.ADMIN) {
        // The lane is small, so others must not get to hold its places.
        caller.require(TokenRole.ADMIN);
      }
      job = scheduler.open(rule.lane(), caller.id(), inbound.connection(), client);
    } else {
      caller = authenticator.admitNode(authorization, node);
      inbound.allowNodesCalls();
      job = scheduler.open(rule.laneForNodes(), "", inbound.connection(), client);
    }
    return new Ticket(job, Context.current().withValues(CALLER, caller, JOB, job));
  }
}
