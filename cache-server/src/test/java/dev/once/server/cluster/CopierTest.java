package dev.once.server.cluster;

import static dev.once.core.store.Results.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.store.Area;
import dev.once.core.store.Results;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.LongAdder;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CopierTest {
  private final LongAdder throttled = new LongAdder();
  @TempDir Path directory;
  private TestNode a;
  private TestNode b;
  private Copier copier;

  @BeforeEach
  void start() throws IOException {
    a = new TestNode(directory, "a");
    b = new TestNode(directory, "b");
    a.see(2, a.member, b.member);
    copier = new Copier(a.peers, a.replica, throttled::add);
  }

  @AfterEach
  void stop() {
    a.close();
    b.close();
  }

  private boolean offerAll() throws IOException {
    return copier.offer(b.member, a.peers.view(), a.holdings());
  }

  @Test
  void sendsOnlyWhatIsMissingOrNewerAndThrottlesEveryByte() throws IOException {
    byte[] large = Results.randomBytes(1, 3 << 20);
    a.put(key("missing"), large, 20);
    a.put(key("newer"), new byte[] {2}, 20);
    b.put(key("newer"), new byte[] {1}, 10);
    a.put(key("older"), new byte[] {2}, 20);
    b.put(key("older"), new byte[] {3}, 30);

    assertThat(offerAll()).isTrue();
    assertThat(Results.get(b.replica, key("missing"))).isEqualTo(large);
    assertThat(Results.get(b.replica, key("newer"))).containsExactly(2);
    assertThat(Results.get(b.replica, key("older"))).containsExactly(3);
    assertThat(copier.entries.sum()).isEqualTo(2);
    assertThat(throttled.sum()).isEqualTo(copier.bytes.sum()).isGreaterThan(large.length);
  }

  @Test
  void aCopyKeepsItsTimeOfLastUse() throws IOException {
    a.put(key("x"), new byte[] {1}, 20);
    long lastUse = a.holdings().get(0).lastUse();
    assertThat(offerAll()).isTrue();
    assertThat(b.holdings().get(0).lastUse()).isEqualTo(lastUse);
  }

  @Test
  void passesOverAnEntryThatIsTooLargeForItsQuotaThere() throws IOException {
    a.put(key("large").in(new Area("", "", "pr")), Results.randomBytes(1, 3 << 20), 20);
    a.put(key("small"), new byte[] {1}, 20);
    assertThat(offerAll()).isTrue();
    assertThat(b.keys()).containsExactly(key("small"));
    assertThat(a.peers.isUsable(b.member)).isTrue();
  }

  @Test
  void saysSoIfTheNodeFails() throws IOException {
    a.put(key("x"), new byte[] {1}, 20);
    b.failsOffers = true;
    assertThat(offerAll()).isFalse();
    assertThat(b.keys()).isEmpty();
  }
}
