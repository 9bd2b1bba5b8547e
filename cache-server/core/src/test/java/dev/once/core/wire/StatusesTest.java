package dev.once.core.wire;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StatusesTest {
  /** Release 0.3.0 reads and writes these names, in this trailer. */
  @ParameterizedTest
  @ValueSource(strings = {"UNAUTHENTICATED", "FORBIDDEN", "FULL", "BUSY", "QUOTA", "RATE"})
  void aRefusalKeepsItsKindOnTheWire(String name) {
    StatusException status = Statuses.of(new StoreException(Kind.valueOf(name), "no"));
    assertThat(
            status
                .getTrailers()
                .get(Metadata.Key.of("once-limit", Metadata.ASCII_STRING_MARSHALLER)))
        .isEqualTo(name);
    assertThat((StoreException) Statuses.toFailure(status))
        .hasMessage("no")
        .returns(Kind.valueOf(name), StoreException::kind);
  }

  @Test
  void theSameCodeFromGrpcItselfIsNoRefusal() {
    assertThat(Statuses.toFailure(Status.RESOURCE_EXHAUSTED.withDescription("large").asException()))
        .isNotInstanceOf(StoreException.class)
        .hasMessage("RESOURCE_EXHAUSTED: large");
  }
}
