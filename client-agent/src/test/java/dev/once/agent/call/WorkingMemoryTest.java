package dev.once.agent.call;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

class WorkingMemoryTest {
  private static final long MIB = 1 << 20;

  private final WorkingMemory memory = new WorkingMemory(10 * MIB, Duration.ofMinutes(5));

  private FutureTask<Void> inBackground(Runnable work, List<Thread> threads) {
    FutureTask<Void> task = new FutureTask<>(() -> memory.runTask(work), null);
    Thread thread = new Thread(task);
    threads.add(thread);
    thread.start();
    return task;
  }

  private static void awaitWaiting(Thread thread) {
    while (thread.isAlive() && thread.getState() != Thread.State.TIMED_WAITING) {
      Thread.onSpinWait();
    }
  }

  @Test
  void whatIsKeptAddsUpAndWhatIsNeededDoesNot() {
    memory.runTask(
        () -> {
          for (int step = 0; step < 5; step++) {
            WorkingMemory.need(5 * MIB, "a header");
            WorkingMemory.keep(MIB, "its directives");
          }
          assertThatThrownBy(() -> WorkingMemory.keep(1, "one.h"))
              .isInstanceOfSatisfying(
                  Bypass.class, bypass -> assertThat(bypass.reason()).isEqualTo(Reason.TOO_LARGE))
              .hasMessageStartingWith("one.h needs more than the 10");
        });
  }

  @Test
  void aTaskWaitsForWhatAnotherHolds() throws Exception {
    List<Thread> threads = new ArrayList<>();
    List<FutureTask<Void>> others = new ArrayList<>();
    memory.runTask(
        () -> {
          WorkingMemory.need(8 * MIB, "first");
          others.add(inBackground(() -> WorkingMemory.need(8 * MIB, "second"), threads));
          awaitWaiting(threads.get(0));
          assertThat(others.get(0)).isNotDone();
          WorkingMemory.pause();
          Uninterruptibles.joinUninterruptibly(threads.get(0));
        });
    others.get(0).get();
  }

  @Test
  void ofTwoThatWaitForEachOtherOneGivesUp() throws Exception {
    List<Thread> threads = new ArrayList<>();
    List<FutureTask<Void>> others = new ArrayList<>();
    memory.runTask(
        () -> {
          WorkingMemory.keep(4 * MIB, "first");
          others.add(
              inBackground(
                  () -> {
                    WorkingMemory.keep(4 * MIB, "second");
                    WorkingMemory.keep(4 * MIB, "second");
                  },
                  threads));
          awaitWaiting(threads.get(0));
          assertThatThrownBy(() -> WorkingMemory.keep(4 * MIB, "first"))
              .hasMessageContaining("and the other calls need more");
        });
    others.get(0).get();
  }
}
