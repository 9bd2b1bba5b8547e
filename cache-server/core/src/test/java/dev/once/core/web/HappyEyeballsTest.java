package dev.once.core.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.net.InetAddresses;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HappyEyeballsTest {
  private static final int TIMEOUT = 60_000;

  private static List<InetAddress> addresses(String... texts) {
    return Stream.of(texts).map(InetAddresses::forString).toList();
  }

  @Test
  void passesOverAnAddressThatRefusesAndOneThatIsSilent() throws IOException {
    List<InetAddress> all = addresses("127.0.26.1", "127.0.26.2", "127.0.26.3");
    try (ServerSocket good = new ServerSocket(0, 1, all.get(2));
        ServerSocket full = new ServerSocket(good.getLocalPort(), 1, all.get(1));
        // Linux queues one more than the backlog, and then ignores those who call.
        Socket first = new Socket(all.get(1), full.getLocalPort());
        Socket second = new Socket(all.get(1), first.getPort());
        Socket found = HappyEyeballs.connect(all, second.getPort(), TIMEOUT)) {
      assertThat(found.getInetAddress()).isEqualTo(all.get(2));
    }
  }

  @Test
  void failsOnceAllHaveRefused() throws IOException {
    List<InetAddress> all = addresses("127.0.26.4", "127.0.26.5");
    try (Socket reserved = new Socket()) {
      reserved.bind(new InetSocketAddress(all.get(0), 0));
      assertThatThrownBy(() -> HappyEyeballs.connect(all, reserved.getLocalPort(), TIMEOUT))
          .isInstanceOf(ConnectException.class)
          .hasMessageContaining("refused");
    }
  }

  @Test
  void theFamiliesTakeTurns() {
    assertThat(HappyEyeballs.alternate(addresses("127.0.0.1", "127.0.0.2", "127.0.0.3", "::1")))
        .containsExactlyElementsOf(addresses("127.0.0.1", "::1", "127.0.0.2", "127.0.0.3"));
  }
}
