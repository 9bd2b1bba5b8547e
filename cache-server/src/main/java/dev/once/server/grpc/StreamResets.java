package dev.once.server.grpc;

import static java.util.Objects.requireNonNull;

import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerStreamTracer;
import java.util.concurrent.TimeoutException;

/** Gives each call a context above gRPC's own, which is the only way to reset its stream. */
final class StreamResets extends ServerStreamTracer.Factory {
  private static final Context.Key<Context.CancellableContext> RESETTABLE =
      Context.key("resettable");

  private static final ServerStreamTracer TRACER =
      new ServerStreamTracer() {
        @Override
        public Context filterContext(Context context) {
          Context.CancellableContext resettable = context.withCancellation();
          return resettable.withValue(RESETTABLE, resettable);
        }
      };

  @Override
  public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
    return TRACER;
  }

  static Context.CancellableContext current() {
    return requireNonNull(RESETTABLE.get());
  }

  /** A timeout makes gRPC reset the stream, which frees what is queued; a status would join it. */
  static void reset(Context.CancellableContext resettable) {
    resettable.cancel(new TimeoutException("the call has stalled"));
  }
}
