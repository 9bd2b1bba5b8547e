package dev.once.server.grpc;

import static java.util.Objects.requireNonNull;

import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerStreamTracer;
import java.util.concurrent.TimeoutException;

/** Gives each call a context above gRPC's own, which is the only way to reset its stream. */
final class Breakers extends ServerStreamTracer.Factory {
  private static final Context.Key<Context.CancellableContext> BREAKER = Context.key("breaker");

  private static final ServerStreamTracer TRACER =
      new ServerStreamTracer() {
        @Override
        public Context filterContext(Context context) {
          Context.CancellableContext breaker = context.withCancellation();
          return breaker.withValue(BREAKER, breaker);
        }
      };

  @Override
  public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
    return TRACER;
  }

  static Context.CancellableContext current() {
    return requireNonNull(BREAKER.get());
  }

  /** A timeout makes gRPC reset the stream, which frees what is queued; a status would join it. */
  static void trip(Context.CancellableContext breaker) {
    breaker.cancel(new TimeoutException("the call has stalled"));
  }
}
