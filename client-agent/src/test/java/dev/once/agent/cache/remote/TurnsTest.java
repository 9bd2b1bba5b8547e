package dev.once.agent.cache.remote;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class TurnsTest {
  @Test
  void theSmallestHeapHasTwoTurnsAndAThirdIsNotWaitedForForEver() throws TooSlowException {
    Turns turns = new Turns(Integer.MAX_VALUE);
    turns.take(1);
    turns.take(1);

    assertThatThrownBy(() -> turns.take(1)).isInstanceOf(TooSlowException.class);
    turns.giveBack();
    assertThatCode(() -> turns.take(1)).doesNotThrowAnyException();
  }
}
