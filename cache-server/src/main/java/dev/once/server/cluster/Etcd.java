package dev.once.server.cluster;

import com.google.protobuf.ByteString;
import dev.once.proto.etcd.KVGrpc;
import dev.once.proto.etcd.LeaseGrantRequest;
import dev.once.proto.etcd.LeaseGrpc;
import dev.once.proto.etcd.LeaseRequest;
import dev.once.proto.etcd.LeaseResponse;
import dev.once.proto.etcd.RangeRequest;
import dev.once.proto.etcd.RangeResponse;
import dev.once.proto.etcd.RequestOp;
import dev.once.proto.etcd.TxnRequest;
import io.grpc.stub.BlockingClientCall;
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

  private static final int MAX_LISTING_SIZE = 64 << 20;

  private final String prefix;
  private final EtcdMembers members;

  Etcd(ClusterConfig.EtcdAccess access) {
    prefix = access.prefix();
    members = new EtcdMembers(access);
  }

  /** The folder's name ends in a slash. */
  Listing list(String folder, long fromRevision) throws IOException {
    ByteString start = key(folder);
    RangeRequest request =
        RangeRequest.newBuilder()
            .setKey(start)
            // "0" is the character after the slash.
            .setRangeEnd(key(folder.replaceFirst("/$", "0")))
            .setMinModRevision(fromRevision)
            .build();
    RangeResponse response =
        members.call(
            channel ->
                KVGrpc.newBlockingV2Stub(channel)
                    .withMaxInboundMessageSize(MAX_LISTING_SIZE)
                    .range(request));
    Map<String, ByteString> values = new TreeMap<>();
    response
        .getKvsList()
        .forEach(
            pair ->
                values.put(pair.getKey().substring(start.size()).toStringUtf8(), pair.getValue()));
    return new Listing(values, response.getHeader().getRevision());
  }

  void put(String name, ByteString value, long lease) throws IOException {
    commit(putting(name, value, lease));
  }

  void putIfAbsent(String name, ByteString value) throws IOException {
    commit(putting(name, value, NO_LEASE).addCompare(absent(name)));
  }

  void delete(String name) throws IOException {
    commit(deleting(name));
  }

  void deleteUnless(String name, String blocker) throws IOException {
    commit(deleting(name).addCompare(absent(blocker)));
  }

  private TxnRequest.Builder putting(String name, ByteString value, long lease) {
    RequestOp.Put.Builder put =
        RequestOp.Put.newBuilder().setKey(key(name)).setValue(value).setLease(lease);
    return TxnRequest.newBuilder().addSuccess(RequestOp.newBuilder().setRequestPut(put));
  }

  private TxnRequest.Builder deleting(String name) {
    RequestOp.DeleteRange.Builder range = RequestOp.DeleteRange.newBuilder().setKey(key(name));
    return TxnRequest.newBuilder().addSuccess(RequestOp.newBuilder().setRequestDeleteRange(range));
  }

  private TxnRequest.Compare absent(String name) {
    return TxnRequest.Compare.newBuilder().setKey(key(name)).setVersion(0).build();
  }

  private void commit(TxnRequest.Builder transaction) throws IOException {
    TxnRequest request = transaction.build();
    members.call(channel -> KVGrpc.newBlockingV2Stub(channel).txn(request));
  }

  long grant(Duration life) throws IOException {
    LeaseGrantRequest request = LeaseGrantRequest.newBuilder().setTtl(life.toSeconds()).build();
    return members
        .call(channel -> LeaseGrpc.newBlockingV2Stub(channel).leaseGrant(request))
        .getId();
  }

  /** Returns false if the lease has run out. */
  boolean renew(long lease) throws IOException {
    return members.call(
        channel -> {
          BlockingClientCall<LeaseRequest, LeaseResponse> stream =
              LeaseGrpc.newBlockingV2Stub(channel).leaseKeepAlive();
          stream.write(LeaseRequest.newBuilder().setId(lease).build());
          // The stream stays open until it is answered, as with etcd's own client.
          LeaseResponse answer = stream.read();
          stream.halfClose();
          return answer != null && answer.getTtl() > 0;
        });
  }

  void revoke(long lease) throws IOException {
    LeaseRequest request = LeaseRequest.newBuilder().setId(lease).build();
    members.call(channel -> LeaseGrpc.newBlockingV2Stub(channel).leaseRevoke(request));
  }

  private ByteString key(String name) {
    return ByteString.copyFromUtf8(prefix + name);
  }

  @Override
  public void close() {
    members.close();
  }
}
