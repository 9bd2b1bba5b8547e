package dev.once.server.grpc;

import dev.once.server.budget.Job;
import dev.once.server.budget.Lane;
import dev.once.server.budget.Reservation;
import io.grpc.ServerCall;
import io.grpc.Status;
import java.util.function.Consumer;

/**
 * Lets one call's messages in, each only once the call has the memory for it. For the event loop.
 */
final class MessageGate {
  /** Enough for 50 MB a second over a round trip of 20 ms. */
  private static final int WIDEST_WINDOW = 1 << 20;

  private final ServerCall<?, ?> call;
  private final MethodRule rule;
  private final InboundStream inbound;
  private final Job job;
  private final Consumer<Status> refusal;
  private final boolean streaming;
  private int wanted;
  private boolean busy;
  private long received;

  MessageGate(
      ServerCall<?, ?> call,
      MethodRule rule,
      InboundStream inbound,
      Job job,
      Consumer<Status> refusal) {
    this.call = call;
    this.rule = rule;
    this.inbound = inbound;
    this.job = job;
    this.refusal = refusal;
    streaming = !call.getMethodDescriptor().getType().clientSendsOneMessage();
    wanted = streaming ? 0 : 1;
    inbound.setReader(
        bytes -> {
          job.moved(bytes);
          admitNext();
        });
  }

  /** The service asks for more of a stream. */
  void want(int messages) {
    wanted += messages;
    admitNext();
  }

  /** The service has done with a message of a stream. */
  void consumed() {
    job.memory.reduce(Reservation.Use.PARSED, 0);
    job.memory.reduce(Reservation.Use.MESSAGE, InboundStream.FIRST_WINDOW);
    busy = false;
    admitNext();
  }

  void stop() {
    wanted = 0;
    inbound.setReader(null);
  }

  private void admitNext() {
    if (streaming && (busy || wanted == 0)) {
      return;
    }
    inbound.nextMessage().ifPresent(this::admit);
    if (!streaming && inbound.nextMessage().isPresent()) {
      refuseSecond();
    }
  }

  private void admit(InboundStream.Announced message) {
    if (busy) {
      refuseSecond();
      return;
    }
    // Nothing tells how large a compressed one will be.
    long size = message.compressed() ? MethodRule.LARGEST_MESSAGE : message.size();
    if (message.size() > rule.maxMessageSize()
        || (message.compressed() && rule.lane() == Lane.OPEN)) {
      refuse(
          Status.RESOURCE_EXHAUSTED.withDescription(
              "the message exceeds maximum size %d: %d".formatted(rule.maxMessageSize(), size)));
      return;
    }
    busy = true;
    wanted--;
    received += size;
    long memory = size + (streaming ? InboundStream.FIRST_WINDOW : 0);
    if (job.memory.tryHold(Reservation.Use.MESSAGE, memory)) {
      request();
    } else {
      job.runHolding(Reservation.Use.MESSAGE, memory, () -> inbound.loop().execute(this::request));
    }
  }

  private void request() {
    int window = (int) Math.min(WIDEST_WINDOW, 2 * received);
    if (window >= 2 * inbound.window()
        && !call.isCancelled()
        && job.memory.tryHoldSpare(Reservation.Use.WINDOW, window)) {
      inbound.widenTo(window);
    }
    call.request(1);
  }

  private void refuseSecond() {
    refuse(Status.INVALID_ARGUMENT.withDescription("the method takes one request"));
  }

  private void refuse(Status status) {
    stop();
    refusal.accept(status);
  }
}
