package dev.once.server.grpc;

import static java.util.Objects.requireNonNull;

import dev.once.core.store.RefusedException;
import dev.once.core.wire.Wire;
import dev.once.server.auth.Caller;
import dev.once.server.auth.Gate;
import dev.once.server.auth.Grant;
import dev.once.server.budget.Job;
import dev.once.server.budget.Lane;
import dev.once.server.budget.Lanes;
import io.grpc.Context;
import io.grpc.Metadata;
import java.util.Objects;

/** Lets a call in only if the gate admits it, before any of its messages is read. */
public final class Admission {
  private static final Context.Key<Caller> CALLER = Context.key("caller");
  private static final Context.Key<Job> JOB = Context.key("job");

  /** A call that has been let in, and the context in which its service runs. */
  record Ticket(Job job, Context context) {}

  private final Gate gate;
  private final Lanes lanes;

  public Admission(Gate gate, Lanes lanes) {
    this.gate = gate;
    this.lanes = lanes;
  }

  /** Who makes the current call. */
  public static Caller caller() {
    return requireNonNull(CALLER.get());
  }

  /** The current call's. */
  public static Job job() {
    return requireNonNull(JOB.get());
  }

  Ticket admit(MethodRule rule, Metadata headers, Inflow inflow, Job.Client client)
      throws RefusedException {
    if (rule.lane() == Lane.OPEN) {
      return new Ticket(lanes.open(Lane.OPEN, "", inflow.link(), client), Context.current());
    }
    String authorization = Objects.requireNonNullElse(headers.get(Wire.AUTHORIZATION), "");
    String node = headers.get(Wire.NODE);
    Caller caller;
    Job job;
    if (node == null) {
      caller =
          gate.admit(authorization, Objects.requireNonNullElse(headers.get(Wire.NAMESPACE), ""));
      if (rule.lane() == Lane.ADMIN) {
        // The lane is small, so others must not get to hold its places.
        caller.require(Grant.ADMIN);
      }
      job = lanes.open(rule.lane(), caller.id(), inflow.link(), client);
    } else {
      caller = gate.admitNode(authorization, node);
      inflow.allowNodesCalls();
      job = lanes.open(rule.laneForNodes(), "", inflow.link(), client);
    }
    return new Ticket(job, Context.current().withValues(CALLER, caller, JOB, job));
  }
}
