package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.core.text.ByteSize;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.TenantUse;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Holds each scope and each named namespace to its quota. One that outgrows it loses its own least
 * recently used results, since a cache that refused new ones would keep only stale ones.
 */
public final class Quotas {
  /** A number of bytes, or a percentage of the store's limit. */
  public record Limit(long amount, boolean isPercent) {
    public static final String ALLOWED = "a size such as 10G, or from 1% to 100% of --max-size";

    private static final Pattern PERCENT = Pattern.compile("([1-9]\\d?|100) ?%");

    public static Optional<Limit> parse(String text) {
      Matcher percent = PERCENT.matcher(text.strip());
      return percent.matches()
          ? Optional.of(new Limit(Long.parseLong(percent.group(1)), true))
          : ByteSize.parseAny(text).map(bytes -> new Limit(bytes, false));
    }

    long of(long whole) {
      return Math.min(whole, isPercent ? (long) (whole * (amount / 100.0)) : amount);
    }
  }

  /** A tenant is cut to this share of its quota, so that not every write has to evict. */
  static final double KEPT_SHARE = 0.9;

  private static final int MAX_REPORTED = 1000;

  private final Ledger ledger;
  private final DiskSpace space;
  private final Limit ofNamespace;
  private final Limit ofScope;
  private final Map<Tenant, Long> evicted = new ConcurrentHashMap<>();

  Quotas(Ledger ledger, DiskSpace space, Limit ofNamespace, Limit ofScope) {
    this.ledger = ledger;
    this.space = space;
    this.ofNamespace = ofNamespace;
    this.ofScope = ofScope;
  }

  private long namespaceQuota(Tenant tenant) {
    return tenant.namespace().isEmpty() ? space.limit() : ofNamespace.of(space.limit());
  }

  private long quota(Tenant tenant) {
    return Math.min(
        namespaceQuota(tenant), tenant.isScope() ? ofScope.of(space.limit()) : Long.MAX_VALUE);
  }

  /** Of the largest tenants. */
  public List<TenantUse> uses() {
    return ledger.sizes(false).entrySet().stream()
        .sorted(Map.Entry.<Tenant, Long>comparingByValue().reversed())
        .limit(MAX_REPORTED)
        .map(
            held ->
                TenantUse.newBuilder()
                    .setNamespace(held.getKey().namespace())
                    .setScope(held.getKey().scope())
                    .setBytes(held.getValue())
                    .setQuotaBytes(quota(held.getKey()))
                    .setEvictedBytes(evicted.getOrDefault(held.getKey(), 0L))
                    .build())
        .toList();
  }

  public double fullestShare() {
    Map<String, Long> namespaces = new HashMap<>();
    double fullest = 0;
    for (Map.Entry<Tenant, Long> held : ledger.sizes(false).entrySet()) {
      Tenant tenant = held.getKey();
      double together = namespaces.merge(tenant.namespace(), held.getValue(), Long::sum);
      fullest = Math.max(fullest, tenant.isScope() ? (double) held.getValue() / quota(tenant) : 0);
      fullest =
          Math.max(fullest, tenant.namespace().isEmpty() ? 0 : together / namespaceQuota(tenant));
    }
    return fullest;
  }

  public long evictedBytes() {
    return evicted.values().stream().mapToLong(Long::longValue).sum();
  }

  /** The store, which must write to the disk that these are the quotas of. */
  public Store limit(Store store) {
    return new ForwardingStore(store) {
      @Override
      public Upload put(List<Key> keys, Entry entry) throws IOException {
        Upload upload = super.put(keys, entry);
        Tenant owner = keys.isEmpty() ? Tenant.DEFAULT : Tenant.of(keys.get(0));
        return quota(owner) < space.limit() || owner.holdsBuilds()
            ? new Counted(upload, owner)
            : upload;
      }
    };
  }

  private final class Counted extends ForwardingUpload {
    private final Tenant owner;
    private long size;

    Counted(Upload upload, Tenant owner) {
      super(upload);
      this.owner = owner;
    }

    @Override
    public void add(ByteString chunk) throws IOException {
      size += chunk.size();
      // Its first chunks would be evicted to make room for its last.
      if (size > quota(owner) / 2) {
        throw new StoreException(
            StoreException.Kind.QUOTA,
            "the result is larger than half of the quota of the %s, which is %s"
                .formatted(
                    owner.isScope()
                        ? "scope " + owner.area().writersScope()
                        : "namespace " + owner.namespace(),
                    ByteSize.format(quota(owner))));
      }
      super.add(chunk);
      enforce(owner);
    }

    @Override
    public void commit() throws IOException {
      super.commit();
      enforce(owner);
    }
  }

  /** The writer does the work, and so cannot get ahead of it. */
  private void enforce(Tenant owner) throws IOException {
    if (owner.holdsBuilds()) {
      synchronized (this) {
        FairShares.fitBuilds(ledger, space.limit());
      }
      return;
    }
    if (!isOverOwnQuota(owner) && !isNamespaceOverQuota(owner)) {
      return;
    }
    synchronized (this) {
      if (isOverOwnQuota(owner)) {
        long excess = ledger.size(owner) - (long) (quota(owner) * KEPT_SHARE);
        evicted.merge(owner, ledger.evict(Set.of(owner), excess, Ledger.NOW), Long::sum);
      }
      if (isNamespaceOverQuota(owner)) {
        Map<Tenant, Long> before = ledger.sizes(false);
        FairShares.ofResults(ledger)
            .fitNamespace(owner.namespace(), (long) (namespaceQuota(owner) * KEPT_SHARE));
        before.forEach(
            (tenant, size) -> {
              if (tenant.namespace().equals(owner.namespace())) {
                evicted.merge(tenant, Math.max(0, size - ledger.size(tenant)), Long::sum);
              }
            });
      }
    }
  }

  private boolean isOverOwnQuota(Tenant tenant) {
    return tenant.isScope() && ledger.size(tenant) > ofScope.of(space.limit());
  }

  private boolean isNamespaceOverQuota(Tenant member) {
    long quota = namespaceQuota(member);
    return quota < space.limit()
        && ledger.sizes(false).entrySet().stream()
                .filter(held -> held.getKey().namespace().equals(member.namespace()))
                .mapToLong(Map.Entry::getValue)
                .sum()
            > quota;
  }
}
