package dev.once.server.metrics;

import dev.once.core.store.Quotas;
import dev.once.core.store.RocksStore;
import dev.once.core.store.StoreEvents;
import dev.once.core.store.StoreException;
import dev.once.core.text.Log;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.util.internal.PlatformDependent;
import io.prometheus.metrics.core.metrics.Counter;
import io.prometheus.metrics.core.metrics.CounterWithCallback;
import io.prometheus.metrics.core.metrics.GaugeWithCallback;
import io.prometheus.metrics.core.metrics.Histogram;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Locale;
import java.util.function.DoubleSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One server's metrics. Every label is from a fixed list, whatever clients send. */
public final class Metrics {
  public static final String CONTENT_TYPE = PrometheusTextFormatWriter.CONTENT_TYPE;

  private final PrometheusRegistry registry = new PrometheusRegistry();

  final Counter requests =
      counter("once_requests_total", "Reads and writes, by how they ended.", "front", "outcome");
  final Counter bytes =
      counter("once_transferred_bytes_total", "Compressed content.", "front", "direction");
  final Histogram seconds =
      Histogram.builder()
          .name("once_request_duration_seconds")
          .help("From the start of a read or a write to its end.")
          .labelNames("front", "operation")
          .classicOnly()
          .classicUpperBounds(
              0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)
          .withoutExemplars()
          .register(registry);

  private final Counter refusals =
      counter("once_refusals_total", "Calls and connections that were turned away.", "reason");
  private final Counter evictions = counter("once_evictions_total", "Entries evicted.");
  private final Counter damage =
      counter("once_damage_total", "Times that damage was found on disk.");
  private final Histogram evictedAge =
      Histogram.builder()
          .name("once_evicted_age_seconds")
          .help("How long evicted entries had gone unused.")
          .classicOnly()
          .classicUpperBounds(60, 600, 3600, 21_600, 86_400, 259_200, 604_800, 2_592_000)
          .withoutExemplars()
          .register(registry);

  private final Log log;

  public Metrics(Log log) {
    this.log = log;
    Stream.of(StoreException.Kind.values())
        .filter(StoreException.Kind::isServersRefusal)
        .forEach(kind -> refusals.initLabelValues(label(kind)));
  }

  Counter counter(String name, String help, String... labels) {
    return Counter.builder()
        .name(name)
        .help(help)
        .labelNames(labels)
        .withoutExemplars()
        .register(registry);
  }

  public void gauge(String name, String help, DoubleSupplier value) {
    GaugeWithCallback.builder()
        .name(name)
        .help(help)
        .callback(sample -> sample.call(value.getAsDouble()))
        .register(registry);
  }

  public void total(String name, String help, DoubleSupplier value) {
    CounterWithCallback.builder()
        .name(name)
        .help(help)
        .callback(sample -> sample.call(value.getAsDouble()))
        .register(registry);
  }

  public void watch(RocksStore store) {
    gauge(
        "once_disk_bytes",
        "The size of the store's files, garbage included.",
        () -> store.fill().diskBytes());
    gauge("once_live_bytes", "The size of what the store holds.", () -> store.fill().liveBytes());
    gauge(
        "once_limit_bytes",
        "The size limit, or less if the disk is too small.",
        () -> store.fill().limitBytes());
    gauge(
        "once_writable",
        "1 if the store takes writes.",
        () -> store.writeProblem().isEmpty() ? 1 : 0);
  }

  public CompileMeter compiles() {
    return new CompileMeter(this);
  }

  public Meter meter(String front) {
    return new Meter(this, front);
  }

  public void watch(Quotas quotas) {
    total(
        "once_quota_evicted_bytes_total",
        "What scopes and namespaces have lost to their quotas.",
        quotas::evictedBytes);
    gauge(
        "once_quota_fullest_ratio",
        "How much of its quota the fullest scope or named namespace holds.",
        quotas::fullestShare);
  }

  public void watchMemory() {
    gauge(
        "once_buffer_used_bytes",
        "Network buffers that the two ports have in use.",
        PooledByteBufAllocator.DEFAULT::pinnedDirectMemory);
    gauge(
        "once_heap_bytes",
        "Java's heap in use, garbage included.",
        () -> ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
    gauge(
        "once_buffer_bytes",
        "Network buffers outside the heap, pooled ones included.",
        () ->
            ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                    .mapToLong(BufferPoolMXBean::getMemoryUsed)
                    .sum()
                + Math.max(0, PlatformDependent.usedDirectMemory()));
  }

  /** Counts it, and logs it now and then. */
  public void refused(StoreException refusal, @Nullable SocketAddress client) {
    refusals.labelValues(label(refusal.kind())).inc();
    String from =
        client instanceof InetSocketAddress address ? address.getHostString() : "a client";
    log.warnSparingly(label(refusal.kind()), "refused " + from + ": " + refusal.getMessage());
  }

  private static String label(StoreException.Kind kind) {
    return kind.name().toLowerCase(Locale.ROOT);
  }

  /** Counts and logs what a store does by itself. */
  public StoreEvents storeEvents(Runnable onEmptied) {
    return new StoreEvents() {
      @Override
      public void emptied() {
        onEmptied.run();
      }

      @Override
      public void evicted(Duration unused) {
        evictions.inc();
        evictedAge.observe(unused.toMillis() / 1000.0);
      }

      @Override
      public void damaged(String message) {
        damage.inc();
        log.warn(message);
      }

      @Override
      public void notice(String message) {
        log.warn(message);
      }
    };
  }

  public byte[] scrape() throws IOException {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    PrometheusTextFormatWriter.create().write(text, registry.scrape());
    return text.toByteArray();
  }
}
