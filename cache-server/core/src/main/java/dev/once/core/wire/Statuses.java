package dev.once.core.wire;

import dev.once.core.store.InvalidContentException;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.stub.StreamObserver;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** Turns a store's failures into gRPC's statuses, and back. */
public final class Statuses {
  /** Names the kind of our own refusals, and so tells them from gRPC's with the same codes. */
  private static final Metadata.Key<String> REFUSAL =
      Metadata.Key.of("once-limit", Metadata.ASCII_STRING_MARSHALLER);

  private Statuses() {}

  public static StatusException of(IOException failure) {
    Metadata trailers = new Metadata();
    Status status =
        failure instanceof InvalidContentException ? Status.INVALID_ARGUMENT : Status.UNAVAILABLE;
    if (failure instanceof FileNotFoundException) {
      status = Status.NOT_FOUND;
    } else if (failure instanceof StoreException refusal && refusal.kind().isServersRefusal()) {
      trailers.put(REFUSAL, refusal.kind().name());
      status =
          switch (refusal.kind()) {
            case UNAUTHENTICATED -> Status.UNAUTHENTICATED;
            case FORBIDDEN -> Status.PERMISSION_DENIED;
            case FULL, QUOTA -> Status.RESOURCE_EXHAUSTED;
            default -> Status.UNAVAILABLE;
          };
    }
    return status.withDescription(failure.getMessage()).asException(trailers);
  }

  public static Optional<StoreException> refusal(Status status, @Nullable Metadata trailers) {
    String name = trailers == null ? null : trailers.get(REFUSAL);
    return Stream.of(Kind.values())
        .filter(kind -> kind.isServersRefusal() && kind.name().equals(name))
        .findFirst()
        .map(kind -> new StoreException(kind, String.valueOf(status.getDescription())));
  }

  public static IOException toFailure(StatusException e) {
    Status status = e.getStatus();
    Optional<StoreException> refusal = refusal(status, e.getTrailers());
    if (refusal.isPresent()) {
      return refusal.get();
    }
    Throwable cause = status.getCause();
    String message =
        String.valueOf(
            cause == null || cause.getMessage() == null
                ? status.getDescription()
                : cause.getMessage());
    return switch (status.getCode()) {
      case INVALID_ARGUMENT, DATA_LOSS -> new InvalidContentException(message);
      case UNAUTHENTICATED -> new StoreException(Kind.UNAUTHENTICATED, message);
      case PERMISSION_DENIED -> new StoreException(Kind.FORBIDDEN, message);
      default -> new IOException(status.getCode() + ": " + message, e);
    };
  }

  public static <T> void answer(StreamObserver<T> response, IOSupplier<T> work) {
    try {
      response.onNext(work.get());
      response.onCompleted();
    } catch (IOException e) {
      response.onError(of(e));
    }
  }
}
