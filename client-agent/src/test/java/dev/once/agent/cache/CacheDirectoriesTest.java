package dev.once.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.io.MoreFiles;
import dev.once.agent.call.Bypass;
import dev.once.core.store.ManualClock;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CacheDirectoriesTest {
  private final ManualClock clock = new ManualClock();
  private final CacheDirectories directories =
      new CacheDirectories(new Workers(Runnable::run, Runnable::run, clock));
  private final List<CacheDirectory> closed = new ArrayList<>();
  @TempDir Path folder;

  @BeforeEach
  void listen() {
    directories.onClose(closed::add);
  }

  @AfterEach
  void close() {
    directories.close();
  }

  private CacheDirectory get(String name) throws IOException {
    clock.advance(Duration.ofMillis(1));
    return directories.get(folder.resolve(name).toString());
  }

  @Test
  void aDeletedDirectoryIsClosedOnceNoCallHoldsIt() throws IOException {
    CacheDirectory directory = get("a");
    CallCache call = directory.open(Agents.settings());
    call.begin(() -> Agents.NAMELESS);
    MoreFiles.deleteRecursively(folder.resolve("a"));
    clock.advance(Duration.ofMinutes(2));
    assertThat(closed).isEmpty();

    call.end();
    clock.advance(Duration.ofSeconds(5));
    assertThat(closed).containsExactly(directory);
    assertThatThrownBy(directory::path).isInstanceOf(Bypass.class);
  }

  @Test
  void oneThatIsBeingDeletedIsLeftAloneUntilAnotherTakesItsPlace() throws IOException {
    CacheDirectory directory = get("a");
    CallCache call = directory.open(Agents.settings());
    Files.delete(folder.resolve("a/lock"));
    clock.advance(Duration.ofSeconds(10));
    assertThat(closed).isEmpty();

    call.begin(() -> Agents.NAMELESS);
    assertThat(get("a")).isNotSameAs(directory);
    assertThat(closed).containsExactly(directory);
  }

  @Test
  void ofIdleDirectoriesOnlyTheLatestStaysOpen() throws IOException {
    CacheDirectory first = get("a");
    CacheDirectory second = get("b");
    CacheDirectory third = get("c");
    clock.advance(Duration.ofSeconds(5));
    assertThat(closed).containsExactly(first);

    clock.advance(Duration.ofHours(1));
    assertThat(closed).containsExactly(first, second);
    assertThat(get("c")).isSameAs(third);
    assertThat(get("a")).isNotSameAs(first);
  }

  @Test
  void idleSessionsAreFewAndEnd() throws IOException {
    // In one that is new, each session would connect.
    Files.createFile(Files.createDirectory(folder.resolve("a")).resolve("CACHEDIR.TAG"));
    Sessions sessions = get("a").sessions();
    RemoteSession held = sessions.get(Agents.server("held"));
    held.activity.hold();
    for (int job = 0; job < 50; job++) {
      clock.advance(Duration.ofMillis(1));
      sessions.get(Agents.server("job" + job));
    }
    clock.advance(Duration.ofSeconds(5));
    assertThat(sessions.all()).hasSize(Sessions.MAX_IDLE + 1);

    clock.advance(Sessions.IDLE_TIME);
    assertThat(sessions.all()).containsExactly(held);
  }
}
