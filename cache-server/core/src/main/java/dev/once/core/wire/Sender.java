package dev.once.core.wire;

import dev.once.core.store.InvalidContentException;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import org.apache.commons.io.function.IOFunction;

/** Makes a message only when the client can take it, so a slow one costs no buffer or thread. */
public final class Sender<T> {

  private final ServerCallStreamObserver<T> responses;
  private final int count;
  private final IOFunction<Integer, T> source;
  private final Runnable onEnd;
  private int sent;
  private boolean done;

  private Sender(
      ServerCallStreamObserver<T> responses,
      int count,
      IOFunction<Integer, T> source,
      Runnable onEnd) {
    this.onEnd = onEnd;
    this.responses = responses;
    this.count = count;
    this.source = source;
  }

  /** {@code onEnd} runs once, when the last message has been made or the call has broken. */
  public static <T> void send(
      StreamObserver<T> responses, int count, IOFunction<Integer, T> source, Runnable onEnd) {
    Sender<T> sender = new Sender<>((ServerCallStreamObserver<T>) responses, count, source, onEnd);
    sender.responses.setOnCancelHandler(sender::end);
    sender.responses.setOnReadyHandler(sender::sendWhileReady);
    sender.sendWhileReady();
  }

  private void sendWhileReady() {
    if (done) {
      return;
    }
    try {
      while (sent < count && responses.isReady()) {
        responses.onNext(source.apply(sent++));
      }
      if (sent == count) {
        end();
        responses.onCompleted();
      }
    } catch (IOException e) {
      end();
      responses.onError(
          e instanceof InvalidContentException
              ? Status.DATA_LOSS.withDescription(e.getMessage()).asException()
              : Statuses.of(e));
    }
  }

  private void end() {
    if (!done) {
      done = true;
      onEnd.run();
    }
  }
}
