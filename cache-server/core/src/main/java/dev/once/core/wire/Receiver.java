package dev.once.core.wire;

import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.io.IOException;

/** Feeds a client's stream to a sink, which is closed once however the call ends. */
public final class Receiver<Q, R> implements StreamObserver<Q> {
  /** Takes one upload. */
  public interface Sink<Q, R> {
    void accept(Q request) throws IOException;

    R finish() throws IOException;

    void close();
  }

  private final StreamObserver<R> response;
  private final Sink<Q, R> sink;
  private boolean closed;

  public Receiver(StreamObserver<R> response, Sink<Q, R> sink) {
    this.response = response;
    this.sink = sink;
    // Without a handler, answering a call that was cancelled throws.
    ((ServerCallStreamObserver<R>) response).setOnCancelHandler(this::close);
  }

  @Override
  public void onNext(Q request) {
    try {
      if (!closed) {
        sink.accept(request);
      }
    } catch (IOException e) {
      close();
      response.onError(Statuses.of(e));
    }
  }

  @Override
  public void onCompleted() {
    if (!closed) {
      Statuses.answer(
          response,
          () -> {
            try {
              return sink.finish();
            } finally {
              close();
            }
          });
    }
  }

  @Override
  public void onError(Throwable cause) {
    close();
  }

  private void close() {
    if (!closed) {
      closed = true;
      sink.close();
    }
  }
}
