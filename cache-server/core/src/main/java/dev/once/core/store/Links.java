package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.core.store.Database.Row;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Keeps links, which are large for the time that they save, from crowding compiles out. */
public final class Links {
  /** A link's key starts so, which lets a store find them all without reading the rest. */
  private static final ByteString PREFIX = ByteString.copyFromUtf8("ln");

  /** Of what is left once the store has evicted. */
  private static final double SHARE = 0.25;

  /** Beyond so many, the rest wait for their turn like any entry. */
  private static final int MAX_WEIGHED = (int) Math.min(200_000, Host.HEAP >> 13);

  private record Link(long lastUse, List<Item> items) {}

  private Links() {}

  public static Key keyOf(Key digest) {
    return new Key(PREFIX.concat(digest.bytes().substring(PREFIX.size())));
  }

  /**
   * Deletes these tenants' least recently used links that are over the share, up to about so many
   * bytes. Returns the bytes that it deleted.
   */
  static long evict(Database database, Ledger ledger, Set<Tenant> tenants, long bytes)
      throws IOException {
    List<Link> links = new ArrayList<>();
    database.forEachPage(
        Table.ENTRIES,
        PREFIX,
        rows -> {
          for (Row row : rows) {
            Key key = new Key(row.key());
            Entry entry = Entry.parseFrom(row.value());
            if (entry.getLink() && tenants.contains(Tenant.of(key)) && links.size() < MAX_WEIGHED) {
              List<Item> items = new ArrayList<>(List.of(Item.of(key)));
              Entries.chunks(entry).forEach(chunk -> items.add(Item.of(chunk, Tenant.of(key))));
              links.add(new Link(ledger.usageOf(items.get(0)).getLastUse(), items));
            }
          }
        });
    links.sort(Comparator.comparingLong(Link::lastUse).reversed());
    // A chunk that several have belongs to the latest.
    Set<Item> counted = new HashSet<>();
    Deque<List<Item>> surplus = new ArrayDeque<>();
    double room = SHARE * (tenants.stream().mapToLong(ledger::size).sum() - bytes);
    for (Link link : links) {
      List<Item> own = link.items.stream().filter(counted::add).toList();
      for (Item item : own) {
        room -= ledger.usageOf(item).getSize();
      }
      if (room < 0) {
        surplus.push(own);
      }
    }
    long deleted = 0;
    while (deleted < bytes && !surplus.isEmpty()) {
      deleted += ledger.evictNow(surplus.pop());
    }
    return deleted;
  }
}
