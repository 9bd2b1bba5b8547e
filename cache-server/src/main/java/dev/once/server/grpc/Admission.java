package dev.once.server.grpc;

import static java.util.Objects.requireNonNull;

import dev.once.server.auth.Caller;
import dev.once.server.auth.Gate;
import dev.once.server.store.RefusedException;
import dev.once.server.wire.Statuses;
import dev.once.server.wire.Wire;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.StatusException;
import java.util.Objects;

/** Lets a call in only if the gate admits it, before any of its messages is read. */
public final class Admission implements ServerInterceptor {
  private static final Context.Key<Caller> CALLER = Context.key("caller");

  private final Gate gate;

  public Admission(Gate gate) {
    this.gate = gate;
  }

  /** Who makes the current call. */
  public static Caller caller() {
    return requireNonNull(CALLER.get());
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    try {
      String authorization = Objects.requireNonNullElse(headers.get(Wire.AUTHORIZATION), "");
      String node = headers.get(Wire.NODE);
      Caller caller =
          node != null
              ? gate.admitNode(authorization, node)
              : gate.admit(
                  authorization, Objects.requireNonNullElse(headers.get(Wire.NAMESPACE), ""));
      return Contexts.interceptCall(
          Context.current().withValue(CALLER, caller), call, headers, next);
    } catch (RefusedException e) {
      return refuse(call, e);
    }
  }

  public static <Q> ServerCall.Listener<Q> refuse(ServerCall<Q, ?> call, RefusedException refusal) {
    StatusException status = Statuses.of(refusal);
    call.close(status.getStatus(), status.getTrailers());
    return new ServerCall.Listener<>() {};
  }
}
