package dev.once.server.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.core.store.Area;
import dev.once.core.store.Key;
import dev.once.core.store.Results;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.core.store.StoreContract;
import dev.once.core.store.StoreException;
import dev.once.core.store.Upload;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Origin;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuardedStoreTest extends StoreContract {
  private static final Caller MAIN = new Caller("1", "main", TokenRole.WRITE, "", "", 0, () -> {});
  private static final Caller PULL =
      new Caller("2", "pull", TokenRole.WRITE, "", "pr", 0, () -> {});
  private static final Key KEY = Results.key("a");

  @TempDir Path directory;
  private RocksStore disk;

  @BeforeEach
  void open() throws IOException {
    disk = new RocksStore(directory, 1L << 30, Results.UNHEARD);
  }

  @AfterEach
  void close() {
    disk.close();
  }

  @Override
  protected Store store() {
    return PULL.view(disk, "");
  }

  @Test
  void aScopeCanNeitherReplaceNorDeleteWhatIsTrusted() throws IOException {
    Results.put(MAIN.view(disk, ""), new byte[] {1}, KEY);
    Results.put(store(), new byte[] {2}, KEY);
    assertThat(Results.get(store(), KEY)).containsExactly(2);
    assertThat(Results.get(MAIN.view(disk, ""), KEY)).containsExactly(1);

    store().remove(List.of(KEY));
    store().remove(List.of(KEY));
    assertThat(Results.get(store(), KEY)).containsExactly(1);
  }

  @Test
  void aCallerCannotNameAnAreaOrAnOrigin() throws IOException {
    Key foreign = KEY.in(new Area("", "other", ""));
    assertThatThrownBy(() -> Results.get(store(), foreign)).hasMessageContaining("32 bytes");
    assertThatThrownBy(() -> Results.put(store(), new byte[1], foreign))
        .hasMessageContaining("32 bytes");

    try (Upload upload =
        store()
            .put(
                List.of(KEY),
                Entry.newBuilder().setOrigin(Origin.newBuilder().setWriter("1")).build())) {
      upload.commit();
    }
    assertThat(
            disk.read(
                List.of(KEY.in(new Area("", "", "pr"))),
                download -> download.entry().getOrigin().getWriter()))
        .contains("2");
    assertThat(store().read(List.of(KEY), download -> download.entry().getOrigin()))
        .contains(Origin.newBuilder().setRestricted(true).build());
  }

  @Test
  void aReaderChangesNothing() {
    Store reader = new Caller("3", "reader", TokenRole.READ, "", "", 0, () -> {}).view(disk, "");
    assertThatThrownBy(() -> Results.put(reader, new byte[1], KEY))
        .isInstanceOf(StoreException.class);
    assertThatThrownBy(() -> reader.remove(List.of(KEY))).isInstanceOf(StoreException.class);
  }
}
