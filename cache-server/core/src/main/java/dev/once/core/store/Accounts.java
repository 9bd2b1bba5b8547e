package dev.once.core.store;

import com.google.common.collect.Maps;
import com.google.protobuf.ByteString;
import dev.once.core.store.Database.Change;
import dev.once.core.store.Database.Row;
import dev.once.proto.v1.Usage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * What each tenant holds, and how far eviction has come with it. The ledger changes them under its
 * lock, in the same write as the items.
 */
final class Accounts {
  private static final ByteString NAMES = ByteString.copyFromUtf8("s");

  /** Release 0.2.0 kept one horizon for the whole store. */
  private static final ByteString COMMON_HORIZON = ByteString.copyFromUtf8("horizon");

  private static final Comparator<ByteString> ORDER =
      ByteString.unsignedLexicographicalComparator();
  private static final Usage NOTHING = Usage.getDefaultInstance();

  private final Database database;

  /** The bytes of each, and its horizon: the last use of its latest item to be evicted. */
  private final Map<Tenant, Usage> held = new ConcurrentHashMap<>();

  /**
   * No item of the tenant has an earlier position. Starting there skips others' rows and
   * tombstones.
   */
  private final Map<Tenant, ByteString> firstPositions = new HashMap<>();

  Accounts(Database database) {
    this.database = database;
  }

  void load() throws IOException {
    clear();
    database.forEachPage(
        Table.USAGE,
        NAMES,
        rows -> {
          for (Row row : rows) {
            held.put(
                Tenant.of(Area.parse(row.key().substring(NAMES.size()))),
                Usage.parseFrom(row.value()));
          }
        });
  }

  /**
   * Adds the items up, after a release without accounts. Returns the changes that save the sums.
   */
  List<Change> recount() throws IOException {
    List<Change> changes = new ArrayList<>();
    held.keySet().forEach(tenant -> changes.add(row(tenant, NOTHING)));
    Map<Tenant, Long> sizes = new HashMap<>();
    for (ByteString names : List.of(Item.CHUNK_NAMES, Item.ENTRY_NAMES)) {
      database.forEachPage(
          Table.USAGE,
          names,
          rows -> {
            for (Row row : rows) {
              sizes.merge(
                  Item.named(row.key()).owner(), Usage.parseFrom(row.value()).getSize(), Long::sum);
            }
          });
    }
    byte[] horizon = database.get(Table.USAGE, COMMON_HORIZON);
    Usage.Builder account = (horizon == null ? NOTHING : Usage.parseFrom(horizon)).toBuilder();
    clear();
    sizes.forEach((tenant, size) -> held.put(tenant, account.setSize(size).build()));
    held.forEach((tenant, usage) -> changes.add(row(tenant, usage)));
    return changes;
  }

  void clear() {
    held.clear();
    firstPositions.clear();
  }

  Usage of(Tenant tenant) {
    return held.getOrDefault(tenant, NOTHING);
  }

  Map<Tenant, Long> sizes() {
    return Map.copyOf(Maps.transformValues(held, Usage::getSize));
  }

  static Change row(Tenant tenant, Usage account) {
    return new Change(
        Table.USAGE,
        NAMES.concat(tenant.area().suffix()),
        account.getSize() == 0 ? null : account.toByteString());
  }

  /** Call it once the {@link #row} has been written. */
  void set(Tenant tenant, Usage account) {
    if (account.getSize() == 0) {
      held.remove(tenant);
      firstPositions.remove(tenant);
    } else {
      held.put(tenant, account);
    }
  }

  ByteString firstPosition(Set<Tenant> tenants) {
    return tenants.stream()
        .filter(held::containsKey)
        .map(tenant -> firstPositions.getOrDefault(tenant, ByteString.EMPTY))
        .min(ORDER)
        .orElse(ByteString.EMPTY);
  }

  void notePosition(Tenant tenant, ByteString position) {
    ByteString first = firstPositions.get(tenant);
    if (first == null ? !held.containsKey(tenant) : ORDER.compare(position, first) < 0) {
      firstPositions.put(tenant, position);
    }
  }

  /** These tenants have nothing left before this position. */
  void noteNothingBefore(Set<Tenant> tenants, ByteString position) {
    tenants.stream()
        .filter(held::containsKey)
        .forEach(
            tenant ->
                firstPositions.merge(tenant, position, (a, b) -> ORDER.compare(a, b) > 0 ? a : b));
  }
}
