package dev.once.server.grpc;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.StoreException;
import dev.once.core.wire.Statuses;
import dev.once.server.budget.Job;
import dev.once.server.budget.MessageParser;
import dev.once.server.budget.Reservation;
import dev.once.server.metrics.Metrics;
import io.grpc.Context;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerMethodDefinition;
import io.grpc.Status;
import io.grpc.StatusException;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Runs a service's handler as a job. gRPC's events arrive on the event loop, with the messages
 * unparsed, and the handler hears of them on the job's threads.
 */
final class BudgetedCall<Q, R> extends ServerCall.Listener<ByteString> implements Job.Client {
  private final ServerCall<ByteString, R> call;
  private final ServerMethodDefinition<Q, R> method;
  private final MethodRule rule;
  private final InboundStream inbound;
  private final Metrics metrics;
  private final Context.CancellableContext resettable = StreamResets.current();
  private final boolean streaming;
  private final Job job;
  private final Context context;
  private final MessageGate messages;
  private final Outbox<R> outbox;
  private final AtomicBoolean readinessPending = new AtomicBoolean();

  /** For the event loop. */
  private @Nullable ByteString onlyRequest;

  // For the job's steps.
  private ServerCall.@Nullable Listener<Q> handler;
  private boolean headersSent;
  private volatile boolean started;
  private volatile boolean closed;

  private BudgetedCall(
      ServerCall<ByteString, R> call,
      Metadata headers,
      ServerMethodDefinition<Q, R> method,
      MethodRule rule,
      Admission admission,
      Metrics metrics)
      throws StoreException {
    this.call = call;
    this.method = method;
    this.rule = rule;
    this.metrics = metrics;
    inbound = FrameInterceptor.opening();
    outbox = new Outbox<>(call, inbound.loop(), this::onReady);
    streaming = !method.getMethodDescriptor().getType().clientSendsOneMessage();
    Admission.Ticket ticket = admission.admit(rule, headers, inbound, this);
    job = ticket.job();
    context = ticket.context();
    messages =
        new MessageGate(
            call, rule, inbound, job, status -> job.run(() -> abort(status, new Metadata())));
    if (streaming) {
      // On the loop, so that a call which queues for a thread has first been granted its window.
      messages.want(1);
    }
  }

  static <Q, R> ServerCallHandler<ByteString, R> handler(
      ServerMethodDefinition<Q, R> method, MethodRule rule, Admission admission, Metrics metrics) {
    return (call, headers) -> {
      try {
        return new BudgetedCall<>(call, headers, method, rule, admission, metrics);
      } catch (StoreException e) {
        metrics.refused(e, call.getAttributes().get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR));
        StatusException status = Statuses.of(e);
        call.close(status.getStatus(), status.getTrailers());
        return new ServerCall.Listener<>() {};
      }
    };
  }

  @Override
  public void onMessage(ByteString message) {
    if (!streaming) {
      onlyRequest = message;
      return;
    }
    step(
        () -> {
          Q request = parse(message);
          streamHandler().onMessage(request);
          inbound.loop().execute(messages::consumed);
        });
  }

  @Override
  public void onHalfClose() {
    ByteString message = onlyRequest;
    onlyRequest = null;
    if (streaming) {
      step(() -> streamHandler().onHalfClose());
    } else {
      step(() -> answer(message));
    }
  }

  /** After a shortage it starts over, with a new handler. */
  private void answer(@Nullable ByteString message) throws IOException {
    if (message == null) {
      throw new InvalidContentException("the call has no request");
    }
    Q request = parse(message);
    ServerCall.Listener<Q> fresh = startHandler();
    fresh.onMessage(request);
    fresh.onHalfClose();
  }

  private ServerCall.Listener<Q> streamHandler() {
    return handler == null ? startHandler() : handler;
  }

  private ServerCall.Listener<Q> startHandler() {
    started = true;
    ServerCall.Listener<Q> fresh =
        method.getServerCallHandler().startCall(new HandlersEnd(), new Metadata());
    handler = fresh;
    return fresh;
  }

  private Q parse(ByteString message) throws IOException {
    MethodDescriptor.PrototypeMarshaller<Q> requests =
        (MethodDescriptor.PrototypeMarshaller<Q>)
            method.getMethodDescriptor().getRequestMarshaller();
    return requests
        .getMessageClass()
        .cast(
            MessageParser.parse(
                (Message) requireNonNull(requests.getMessagePrototype()), message, job));
  }

  @Override
  public void onReady() {
    if (started && !closed && !readinessPending.getAndSet(true)) {
      step(
          () -> {
            readinessPending.set(false);
            if (handler != null) {
              handler.onReady();
            }
          });
    }
  }

  private void step(Job.Step step) {
    job.run(
        () -> {
          outbox.gather();
          Context outer = context.attach();
          try {
            if (!closed) {
              step.run();
            }
          } finally {
            context.detach(outer);
            outbox.flush();
          }
        });
  }

  /** Handlers let go of everything before they close a call. */
  @Override
  public void onComplete() {
    messages.stop();
    job.end(null);
  }

  @Override
  public void onCancel() {
    messages.stop();
    job.end(() -> context.run(this::cancelHandler));
  }

  private void cancelHandler() {
    ServerCall.Listener<Q> cancelled = handler;
    handler = null;
    if (cancelled != null) {
      cancelled.onCancel();
    }
  }

  @Override
  public void fail(IOException cause) {
    StatusException status = Statuses.of(cause);
    abort(status.getStatus(), Objects.requireNonNullElseGet(status.getTrailers(), Metadata::new));
  }

  private void abort(Status status, Metadata trailers) {
    context.run(this::cancelHandler);
    close(status, trailers);
  }

  private void close(Status status, Metadata trailers) {
    if (closed) {
      return;
    }
    closed = true;
    if (!status.isOk()) {
      Statuses.refusal(status, trailers)
          .ifPresent(
              refusal ->
                  metrics.refused(
                      refusal, call.getAttributes().get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR)));
    }
    outbox.close(status, trailers);
  }

  @Override
  public void cutOff() {
    StreamResets.reset(resettable);
  }

  /** The call as the service sees it. */
  private final class HandlersEnd extends ServerCall<Q, R> {
    /** The first message of a stream was asked for before there was a handler. */
    private int requestedAhead = 1;

    @Override
    public void request(int count) {
      int more = count - requestedAhead;
      requestedAhead = 0;
      if (streaming && more > 0) {
        inbound.loop().execute(() -> messages.want(more));
      }
    }

    @Override
    public void sendHeaders(Metadata headers) {
      if (!headersSent) {
        headersSent = true;
        outbox.sendHeaders(headers);
      }
    }

    @Override
    public void sendMessage(R message) {
      int size = ((Message) message).getSerializedSize();
      if (rule.onlyReads() && getMethodDescriptor().getType().serverSendsOneMessage()) {
        job.memory.hold(Reservation.Use.ANSWER, size);
      }
      job.moved(size);
      outbox.sendMessage(message, size);
    }

    @Override
    public void close(Status status, Metadata trailers) {
      BudgetedCall.this.close(status, trailers);
    }

    @Override
    public boolean isReady() {
      return outbox.isReady();
    }

    @Override
    public boolean isCancelled() {
      return call.isCancelled();
    }

    @Override
    public MethodDescriptor<Q, R> getMethodDescriptor() {
      return method.getMethodDescriptor();
    }
  }
}
