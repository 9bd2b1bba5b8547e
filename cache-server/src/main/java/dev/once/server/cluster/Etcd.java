package dev.once.server.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.ClientBuilder;
import io.etcd.jetcd.KeyValue;
import io.etcd.jetcd.op.Cmp;
import io.etcd.jetcd.op.CmpTarget;
import io.etcd.jetcd.op.Op;
import io.etcd.jetcd.options.DeleteOption;
import io.etcd.jetcd.options.GetOption;
import io.etcd.jetcd.options.PutOption;
import io.grpc.netty.GrpcSslContexts;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The few things that a node does with etcd, blocking, under the cluster's prefix. */
final class Etcd implements AutoCloseable {
  /**
   * Keys, without the prefix that was asked for, and their values.
   *
   * @param revision of etcd as a whole
   */
  record Listing(Map<String, ByteString> values, long revision) {}

  static final long NO_LEASE = 0;

  private static final long PATIENCE_SECONDS = 3;

  /** gRPC backs off for up to two minutes, so a client that keeps failing is replaced. */
  private static final int FAILURES_PER_CLIENT = 5;

  private final ClusterConfig.EtcdAccess access;
  private @Nullable Client client;
  private final AtomicInteger failures = new AtomicInteger();

  Etcd(ClusterConfig.EtcdAccess access) {
    this.access = access;
  }

  Listing list(String prefix, long fromRevision) throws IOException {
    io.etcd.jetcd.kv.GetResponse response =
        await(
            etcd ->
                etcd.getKVClient()
                    .get(
                        key(prefix),
                        GetOption.builder()
                            .isPrefix(true)
                            .withMinModRevision(fromRevision)
                            .build()));
    Map<String, ByteString> values = new TreeMap<>();
    for (KeyValue pair : response.getKvs()) {
      values.put(
          pair.getKey().toString(UTF_8).substring((access.prefix() + prefix).length()),
          ByteString.copyFrom(pair.getValue().getBytes()));
    }
    return new Listing(values, response.getHeader().getRevision());
  }

  void put(String name, ByteString value, long lease) throws IOException {
    await(
        etcd ->
            etcd.getKVClient()
                .put(
                    key(name),
                    ByteSequence.from(value.toByteArray()),
                    PutOption.builder().withLeaseId(lease).build()));
  }

  void putIfAbsent(String name, ByteString value) throws IOException {
    ifAbsent(name, Op.put(key(name), ByteSequence.from(value.toByteArray()), PutOption.DEFAULT));
  }

  void delete(String name) throws IOException {
    await(etcd -> etcd.getKVClient().delete(key(name)));
  }

  void deleteUnless(String name, String blocker) throws IOException {
    ifAbsent(blocker, Op.delete(key(name), DeleteOption.DEFAULT));
  }

  private void ifAbsent(String name, Op operation) throws IOException {
    await(
        etcd ->
            etcd.getKVClient()
                .txn()
                .If(new Cmp(key(name), Cmp.Op.EQUAL, CmpTarget.version(0)))
                .Then(operation)
                .commit());
  }

  long grant(Duration life) throws IOException {
    return await(etcd -> etcd.getLeaseClient().grant(life.toSeconds())).getID();
  }

  /** Returns false if the lease has run out. */
  boolean renew(long lease) throws IOException {
    if (await(
                etcd ->
                    etcd.getLeaseClient()
                        .timeToLive(lease, io.etcd.jetcd.options.LeaseOption.DEFAULT))
            .getTTL()
        < 0) {
      return false;
    }
    await(etcd -> etcd.getLeaseClient().keepAliveOnce(lease));
    return true;
  }

  void revoke(long lease) throws IOException {
    await(etcd -> etcd.getLeaseClient().revoke(lease));
  }

  private ByteSequence key(String name) {
    return ByteSequence.from(access.prefix() + name, UTF_8);
  }

  private <T> T await(Function<Client, CompletableFuture<T>> call) throws IOException {
    try {
      T result = call.apply(client()).get(PATIENCE_SECONDS, TimeUnit.SECONDS);
      failures.set(0);
      return result;
    } catch (ExecutionException | TimeoutException | RuntimeException e) {
      if (failures.incrementAndGet() % FAILURES_PER_CLIENT == 0) {
        close();
      }
      throw new IOException("etcd at " + access + ": " + rootCause(e), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }

  private static String rootCause(Throwable failure) {
    if (failure instanceof TimeoutException) {
      return "no answer within " + PATIENCE_SECONDS + " s";
    }
    return failure.getCause() == null
        ? String.valueOf(failure.getMessage())
        : rootCause(failure.getCause());
  }

  private synchronized Client client() throws IOException {
    if (client == null) {
      ClientBuilder builder =
          Client.builder()
              .endpoints(access.urls().toArray(String[]::new))
              .waitForReady(false)
              .maxInboundMessageSize(64 << 20);
      if (access.urls().get(0).startsWith("https:")) {
        builder
            .sslContext(GrpcSslContexts.configure(access.tls().forClient()).build())
            .authority(URI.create(access.urls().get(0)).getAuthority());
      }
      if (!access.user().isEmpty()) {
        builder
            .user(ByteSequence.from(access.user(), UTF_8))
            .password(ByteSequence.from(access.password(), UTF_8));
      }
      client = builder.build();
    }
    return client;
  }

  @Override
  public synchronized void close() {
    if (client != null) {
      client.close();
      client = null;
    }
  }
}
