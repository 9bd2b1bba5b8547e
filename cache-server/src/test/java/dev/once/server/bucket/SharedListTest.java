package dev.once.server.bucket;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.core.store.InvalidContentException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.commons.io.function.IOConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SharedListTest {
  private final Map<String, ByteString> objects = new ConcurrentHashMap<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  @AfterEach
  void stop() {
    threads.shutdownNow();
  }

  private static SharedList open(TestStorage storage) {
    return new SharedList(new ListObjects(storage.bucket), "list", 4);
  }

  private static SharedList open(Map<String, ByteString> objects) {
    return open(new TestStorage(objects));
  }

  private static void add(SharedList list, String item) throws IOException {
    list.add(copyFromUtf8(item));
    list.write(list.read(), List.of());
  }

  private static List<String> read(SharedList list) throws IOException {
    return list.read().items().stream().map(ByteString::toStringUtf8).toList();
  }

  /** A server whose requests each wait for their turn. */
  private final class Actor {
    final SharedList list;
    final Future<?> outcome;
    private final Semaphore turn = new Semaphore(0);
    private final BlockingQueue<Boolean> hasRequest = new LinkedBlockingQueue<>();
    private boolean isWaiting;

    Actor(IOConsumer<SharedList> work) throws InterruptedException {
      TestStorage storage = new TestStorage(objects);
      list = open(storage);
      storage.beforeRequest =
          () -> {
            hasRequest.add(true);
            turn.acquireUninterruptibly();
          };
      outcome =
          threads.submit(
              () -> {
                try {
                  work.accept(list);
                  return true;
                } finally {
                  storage.beforeRequest = () -> {};
                  hasRequest.add(false);
                }
              });
      isWaiting = hasRequest.take();
    }

    /** Returns whether it has more to do. */
    boolean make(int requests) throws InterruptedException {
      for (int i = 0; i < requests && isWaiting; i++) {
        turn.release();
        isWaiting = hasRequest.take();
      }
      return isWaiting;
    }
  }

  /** No writer does anything once it has succeeded, as if it were killed then. */
  @Test
  void noOrderOfRequestsLosesAnAddition() throws Exception {
    for (int seed = 0; seed < 36; seed++) {
      objects.clear();
      List<Actor> actors = new ArrayList<>();
      for (String item : List.of("a", "b", "c")) {
        actors.add(new Actor(list -> add(list, item)));
      }
      Actor follower =
          new Actor(
              list -> {
                for (int i = 0; i < 5; i++) {
                  list.write(list.read(), List.of());
                }
              });
      actors.add(follower);
      Random random = new Random(seed);
      for (List<Actor> busy = new ArrayList<>(actors); !busy.isEmpty(); ) {
        Actor next = busy.get(random.nextInt(busy.size()));
        if (!next.make(1 + random.nextInt(1 + seed % 12))) {
          busy.remove(next);
        }
      }
      for (Actor actor : actors) {
        actor.outcome.get();
      }
      assertThat(read(open(objects))).as("seed %d", seed).containsOnly("a", "b", "c");
      assertThat(read(follower.list)).as("seed %d", seed).containsOnly("a", "b", "c");
    }
  }

  @Test
  void aWriterMayStallAtAnyRequestAndHoldsNobodyUp() throws Exception {
    boolean isStalled = true;
    for (int requests = 0; isStalled; requests++) {
      objects.clear();
      Actor slow = new Actor(list -> add(list, "slow"));
      isStalled = slow.make(requests);
      SharedList other = open(objects);
      add(other, "a");
      add(other, "b");
      assertThat(read(open(objects))).contains("a", "b");

      slow.make(Integer.MAX_VALUE);
      slow.outcome.get();
      assertThat(read(open(objects))).containsOnly("a", "b", "slow");
      assertThat(read(other)).containsOnly("a", "b", "slow");
    }
  }

  @Test
  void aReaderNeedsThreeRequestsHoweverLongTheJournal() throws IOException {
    SharedList writer = open(objects);
    for (int i = 0; i < 10; i++) {
      add(writer, "item " + i);
    }
    TestStorage storage = new TestStorage(objects);
    AtomicInteger requests = new AtomicInteger();
    storage.beforeRequest = requests::incrementAndGet;
    assertThat(read(open(storage))).containsExactly("item 6", "item 7", "item 8", "item 9");
    assertThat(requests).hasValue(3);
  }

  @Test
  void oldSlotsMayExpire() throws IOException {
    SharedList writer = open(objects);
    add(writer, "a");
    Map<String, ByteString> old = Map.copyOf(objects);
    add(writer, "b");
    old.forEach(objects::remove);
    add(open(objects), "c");
    assertThat(read(open(objects))).containsExactly("a", "b", "c");

    objects.clear();
    add(open(objects), "d");
    assertThat(read(writer)).containsExactly("d");
  }

  @Test
  void storageThatDiscardsIsFoundOut() {
    SharedList list =
        open(
            new HashMap<>() {
              @Override
              public ByteString put(String name, ByteString content) {
                return null;
              }
            });
    assertThatThrownBy(() -> add(list, "a")).hasMessageContaining("does not return what has");
    assertThat(list.hasAdditions()).isTrue();
  }

  @Test
  void anErrorPageForEveryNameIsNoDamage() {
    SharedList list =
        open(
            new HashMap<>() {
              @Override
              public ByteString get(Object name) {
                return copyFromUtf8("<html>");
              }
            });
    assertThatThrownBy(list::read).isInstanceOf(InvalidContentException.class);
  }
}
