package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.ListRequest;
import dev.once.proto.v1.ListResponse;
import dev.once.proto.v1.Origin;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;

/** Lists entries of at most {@link RocksStore#MAX_LISTED_SIZE} bytes. That is no use of them. */
final class Listing {
  /** A page then fits in a message. */
  private static final int LISTED_PER_PAGE = 250;

  /** Keys that were not asked for cost little, but a page must not take long. */
  private static final int SEEN_PER_PAGE = 5000;

  private final RocksStore disk;
  private final Database database;
  private final BiPredicate<Key, Origin> hidden;

  Listing(RocksStore disk, Database database, BiPredicate<Key, Origin> hidden) {
    this.disk = disk;
    this.database = database;
    this.hidden = hidden;
  }

  ListResponse page(ListRequest request) throws IOException {
    ListResponse.Builder page = ListResponse.newBuilder();
    Set<String> skipped = Set.copyOf(request.getSkippedScopesList());
    List<ByteString> names =
        database.keys(Table.ENTRIES, request.getPrefix(), request.getFrom(), SEEN_PER_PAGE);
    int seen = 0;
    for (ByteString name : names) {
      if (++seen == SEEN_PER_PAGE || page.getRowsCount() == LISTED_PER_PAGE) {
        return page.setNext(name).build();
      }
      Key key = new Key(name);
      if (name.substring(Key.SIZE).startsWith(request.getAreaPrefixBytes())
          && !skipped.contains(key.area().writersScope())) {
        addRow(key, page);
      }
    }
    return page.build();
  }

  private void addRow(Key key, ListResponse.Builder page) throws IOException {
    Optional<Entry> entry = disk.find(key).filter(found -> !hidden.test(key, found.getOrigin()));
    try {
      if (entry.isPresent()) {
        ByteString content = Blobs.read(disk.open(key, entry.get()), RocksStore.MAX_LISTED_SIZE);
        page.addRowsBuilder()
            .setKey(key.bytes())
            .setWrittenMicros(entry.get().getOrigin().getWrittenMicros())
            .setContent(content);
      }
    } catch (InvalidContentException e) {
      // Damaged or too large, and so not listed.
    }
  }
}
