package dev.once.core.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Entry;
import java.util.List;
import org.junit.jupiter.api.Test;

class EntryCacheTest {
  private static final Key KEY = Results.key("a");
  private static final Entry ENTRY = Results.entry(new byte[1]);

  private final EntryCache entries = new EntryCache();

  @Test
  void takesNothingThatWasReadBeforeAWrite() {
    long version = entries.version();
    entries.forget(List.of(new Database.Change(Table.ENTRIES, KEY.bytes(), ByteString.EMPTY)));
    entries.add(KEY, ENTRY, version);
    assertThat(entries.find(KEY)).isNull();
  }

  @Test
  void forgetsAnEntryOnceAChunkIsDeleted() {
    entries.add(KEY, ENTRY, entries.version());
    entries.forget(List.of(new Database.Change(Table.CHUNKS, ByteString.EMPTY, ByteString.EMPTY)));
    assertThat(entries.find(KEY)).isEqualTo(ENTRY);
    entries.forget(List.of(new Database.Change(Table.CHUNKS, ByteString.EMPTY, null)));
    assertThat(entries.find(KEY)).isNull();
  }

  @Test
  void dropsTheOldestWhenItIsFull() {
    for (int number = 0; number < 20_000; number++) {
      entries.add(Results.key(number), ENTRY, entries.version());
    }
    assertThat(entries.find(Results.key(0))).isNull();
    assertThat(entries.find(Results.key(19_999))).isEqualTo(ENTRY);
  }
}
