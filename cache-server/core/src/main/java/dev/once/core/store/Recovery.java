package dev.once.core.store;

import dev.once.core.store.Database.Row;
import java.io.IOException;
import java.util.List;

/** Opens a store's database, and brings it back after a full disk or damage. */
final class Recovery {
  private final StoreFiles files;
  private final Database database;
  private final Ledger ledger;
  private final Arrivals arrivals;
  private final StoreEvents events;

  Recovery(
      StoreFiles files, Database database, Ledger ledger, Arrivals arrivals, StoreEvents events) {
    this.files = files;
    this.database = database;
    this.ledger = ledger;
    this.arrivals = arrivals;
    this.events = events;
  }

  void open() throws IOException {
    try {
      reopen();
    } catch (DamageException e) {
      startAfresh(e);
    }
  }

  private void reopen() throws IOException {
    ledger.open();
    if (database.writeFailure().isEmpty()) {
      arrivals.sweep();
    }
  }

  /** Damage in a chunk costs that chunk. Damage in an index cannot be cut out. */
  void mend() throws IOException {
    try {
      reopen();
      database.forEachPage(Table.USAGE, Item.CHUNK_NAMES, this::dropDamagedChunks);
      database.compact();
      database.collectBlobs();
    } catch (DamageException e) {
      startAfresh(e);
    }
  }

  private void dropDamagedChunks(List<Row> rows) throws IOException {
    for (Row row : rows) {
      Item chunk = Item.named(row.key());
      try {
        database.get(Table.CHUNKS, chunk.key());
      } catch (DamageException e) {
        drop(chunk, e);
      }
    }
  }

  void drop(Item chunk, DamageException cause) throws IOException {
    events.damaged("a damaged chunk is dropped: " + cause.getMessage());
    ledger.delete(List.of(chunk), List.of());
  }

  private void startAfresh(DamageException cause) throws IOException {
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
