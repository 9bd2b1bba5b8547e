package dev.once.server.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.KeyValue;
import io.etcd.jetcd.op.Cmp;
import io.etcd.jetcd.op.CmpTarget;
import io.etcd.jetcd.op.Op;
import io.etcd.jetcd.options.DeleteOption;
import io.etcd.jetcd.options.GetOption;
import io.etcd.jetcd.options.PutOption;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;

/** The few things that a node does with etcd, blocking, under the cluster's prefix. */
final class Etcd implements AutoCloseable {
  /**
   * Keys, without the prefix that was asked for, and their values.
   *
   * @param revision of etcd as a whole
   */
  record Listing(Map<String, ByteString> values, long revision) {}

  static final long NO_LEASE = 0;

  private final ClusterConfig.EtcdAccess access;
  private final EtcdEndpoints endpoints;

  Etcd(ClusterConfig.EtcdAccess access) {
    this.access = access;
    endpoints = new EtcdEndpoints(access);
  }

  Listing list(String prefix, long fromRevision) throws IOException {
    io.etcd.jetcd.kv.GetResponse response =
        endpoints.await(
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
    endpoints.await(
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
    endpoints.await(etcd -> etcd.getKVClient().delete(key(name)));
  }

  void deleteUnless(String name, String blocker) throws IOException {
    ifAbsent(blocker, Op.delete(key(name), DeleteOption.DEFAULT));
  }

  private void ifAbsent(String name, Op operation) throws IOException {
    endpoints.await(
        etcd ->
            etcd.getKVClient()
                .txn()
                .If(new Cmp(key(name), Cmp.Op.EQUAL, CmpTarget.version(0)))
                .Then(operation)
                .commit());
  }

  long grant(Duration life) throws IOException {
    return endpoints.await(etcd -> etcd.getLeaseClient().grant(life.toSeconds())).getID();
  }

  /** Returns false if the lease has run out. */
  boolean renew(long lease) throws IOException {
    if (endpoints
            .await(
                etcd ->
                    etcd.getLeaseClient()
                        .timeToLive(lease, io.etcd.jetcd.options.LeaseOption.DEFAULT))
            .getTTL()
        < 0) {
      return false;
    }
    endpoints.await(etcd -> etcd.getLeaseClient().keepAliveOnce(lease));
    return true;
  }

  void revoke(long lease) throws IOException {
    endpoints.await(etcd -> etcd.getLeaseClient().revoke(lease));
  }

  private ByteSequence key(String name) {
    return ByteSequence.from(access.prefix() + name, UTF_8);
  }

  @Override
  public void close() {
    endpoints.close();
  }
}
