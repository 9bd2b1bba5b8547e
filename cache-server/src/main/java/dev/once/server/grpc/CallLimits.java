package dev.once.server.grpc;

import static java.util.Objects.requireNonNull;

import dev.once.server.metrics.Metrics;
import dev.once.server.store.RefusedException;
import dev.once.server.wire.Statuses;
import io.grpc.Context;
import io.grpc.ForwardingServerCall;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;

/** Bounds the calls under way, breaks off those that stall, and reports every refusal. */
final class CallLimits implements ServerInterceptor {
  private static final Context.Key<Context.CancellableContext> BREAKER = Context.key("breaker");

  /** Gives each call a context above gRPC's own, which is the only way to reset a stream. */
  static final ServerStreamTracer.Factory BREAKERS =
      new ServerStreamTracer.Factory() {
        @Override
        public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
          return new ServerStreamTracer() {
            @Override
            public Context filterContext(Context context) {
              Context.CancellableContext breaker = context.withCancellation();
              return breaker.withValue(BREAKER, breaker);
            }
          };
        }
      };

  private final int maxCalls;
  private final Metrics metrics;

  /** Each call, and when a message last moved in it. */
  private final Map<Context.CancellableContext, AtomicLong> open = new ConcurrentHashMap<>();

  CallLimits(int maxCalls, Metrics metrics) {
    this.maxCalls = maxCalls;
    this.metrics = metrics;
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    AtomicLong lastMoved = new AtomicLong(System.nanoTime());
    ServerCall<Q, R> watched =
        new ForwardingServerCall.SimpleForwardingServerCall<>(call) {
          @Override
          public void request(int messages) {
            lastMoved.set(System.nanoTime());
            super.request(messages);
          }

          @Override
          public void sendMessage(R message) {
            lastMoved.set(System.nanoTime());
            super.sendMessage(message);
          }

          @Override
          public void close(Status status, Metadata trailers) {
            if (!status.isOk()) {
              Statuses.refusal(status, trailers)
                  .ifPresent(
                      refusal ->
                          metrics.refused(
                              refusal, getAttributes().get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR)));
            }
            super.close(status, trailers);
          }
        };
    if (open.size() >= maxCalls) {
      return Admission.refuse(
          watched,
          new RefusedException(
              RefusedException.Kind.BUSY, "there are " + maxCalls + " calls already"));
    }
    Context.CancellableContext breaker = requireNonNull(BREAKER.get());
    open.put(breaker, lastMoved);
    Context.current().addListener(ended -> open.remove(breaker), Runnable::run);
    return next.startCall(watched, headers);
  }

  /** A timeout makes gRPC reset the stream, which frees what is queued; a status would join it. */
  void cancelStalled(Duration limit) {
    open.forEach(
        (context, lastMoved) -> {
          if (System.nanoTime() - lastMoved.get() > limit.toNanos()) {
            context.cancel(new TimeoutException("the call has stalled"));
          }
        });
  }
}
