package dev.once.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.call.settings.SettingsLoader;
import dev.once.agent.os.Environment;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.store.StoreException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiPredicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StorageChecksTest {
  private static final String GOOD = "OK it takes uploads";

  @TempDir Path home;
  private final Map<String, ByteString> objects = new ConcurrentHashMap<>();

  private final class Storage implements ObjectStorage {
    private final BiPredicate<String, ByteString> keeps;
    private final boolean admitsIt;

    Storage(BiPredicate<String, ByteString> keeps, boolean admitsIt) {
      this.keeps = keeps;
      this.admitsIt = admitsIt;
    }

    @Override
    public void prepare() {}

    @Override
    public Optional<ByteString> get(String name, Deadline deadline) {
      return Optional.ofNullable(objects.get(name));
    }

    @Override
    public void put(String name, ByteString content, Deadline deadline) throws IOException {
      if (keeps.test(name, content)) {
        objects.put(name, content);
      } else if (admitsIt) {
        throw new StoreException(StoreException.Kind.FORBIDDEN, "forbidden");
      }
    }

    @Override
    public String identity() {
      return "nothing";
    }

    @Override
    public boolean exposesSecret() {
      return false;
    }
  }

  /** The findings after the two about reading. */
  private List<String> check(BiPredicate<String, ByteString> keeps, boolean admitsIt) {
    Settings settings =
        new SettingsLoader()
            .load(
                new Environment(
                    List.of(
                        "HOME=" + home,
                        "XDG_CONFIG_DIRS=" + home,
                        "ONCE_REMOTE=http://cache.test",
                        "ONCE_REMOTE_TIMEOUT=1m")),
                "/");
    return new StorageChecks(settings, RemoteSettings.of(settings), new Storage(keeps, admitsIt))
        .run().stream().skip(2).map(finding -> finding.level() + " " + finding.detail()).toList();
  }

  @Test
  void goodStorageIsLeftWithOneSmallObject() {
    for (int run = 0; run < 2; run++) {
      assertThat(check((name, content) -> true, true)).containsExactly(GOOD);
      assertThat(objects.values()).singleElement().matches(object -> object.size() < 1000);
    }
  }

  @Test
  void anEarlierDoctorsObjectDoesNotHideThatUploadsAreDiscarded() {
    assertThat(check((name, content) -> true, true)).containsExactly(GOOD);
    assertThat(check((name, content) -> false, false))
        .containsExactly(
            "PROBLEM uploads to http://cache.test fail: what was uploaded cannot be fetched again");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void storageThatDoesNotOverwriteIsNamedEachTime(boolean admitsIt) {
    for (int run = 0; run < 2; run++) {
      assertThat(check((name, content) -> !objects.containsKey(name), admitsIt))
          .singleElement()
          .asString()
          .startsWith("WARNING it takes uploads, but does not overwrite an object");
    }
  }

  @Test
  void aLargeUploadIsReadBackToo() {
    assertThat(check((name, content) -> content.size() < 1 << 20, false))
        .containsExactly(
            GOOD, "WARNING an upload of 2 MiB fails: what was uploaded cannot be fetched again");
  }
}
