package dev.once.core.store;

import dev.once.core.store.Database.Row;
import java.io.IOException;
import java.util.List;

/** Opens a store's database, and brings it back after a full disk or damage. */
final class Recovery {
  private final StoreFiles files;
  private final Database database;
  private final Ledger ledger;
  private final StagedUploads staged;
  private final StoreEvents events;

  Recovery(
      StoreFiles files,
      Database database,
      Ledger ledger,
      StagedUploads staged,
      StoreEvents events) {
    this.files = files;
    this.database = database;
    this.ledger = ledger;
    this.staged = staged;
    this.events = events;
  }

  void open() throws IOException {
    try {
      reopen();
    } catch (CorruptionException e) {
      startAfresh(e);
    }
  }

  private void reopen() throws IOException {
    ledger.open();
    if (database.writeFailure().isEmpty()) {
      staged.sweep();
    }
  }

  /** Damage in a chunk costs that chunk. Damage in an index cannot be cut out. */
  void mend() throws IOException {
    try {
      reopen();
      database.forEachPage(Table.USAGE, Item.CHUNK_NAMES, this::dropDamagedChunks);
      database.compact();
      database.collectBlobs();
    } catch (CorruptionException e) {
      startAfresh(e);
    }
  }

  private void dropDamagedChunks(List<Row> rows) throws IOException {
    for (Row row : rows) {
      Item chunk = Item.named(row.key());
      try {
        database.get(Table.CHUNKS, chunk.key());
      } catch (CorruptionException e) {
        drop(chunk, e);
      }
    }
  }

  void drop(Item chunk, CorruptionException cause) throws IOException {
    events.damaged("a damaged chunk is dropped: " + cause.getMessage());
    ledger.delete(List.of(chunk), List.of());
  }

  private void startAfresh(CorruptionException cause) throws IOException {
    database.setAside();
    events.damaged(
        "the store was damaged, and is set aside as "
            + files.database().getFileName()
            + ".damaged until its space is needed: "
            + cause.getMessage());
    reopen();
    events.emptied();
  }
}
