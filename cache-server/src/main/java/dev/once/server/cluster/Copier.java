package dev.once.server.cluster;

import com.google.protobuf.ByteString;
import dev.once.core.client.Endpoint;
import dev.once.core.store.Download;
import dev.once.core.store.ForwardingDownload;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Replica;
import dev.once.core.store.Replica.Holding;
import dev.once.core.store.StoreException;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.Member;
import dev.once.proto.v1.OfferRequest;
import dev.once.proto.v1.OfferResponse;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntConsumer;

/** Offers entries to a node, and sends it those that it wants, at a bounded rate. */
final class Copier {
  final LongAdder entries = new LongAdder();
  final LongAdder bytes = new LongAdder();

  private final Peers peers;
  private final Replica local;
  private final IntConsumer throttle;

  /** The throttle waits until so many bytes may be sent. */
  Copier(Peers peers, Replica local, IntConsumer throttle) {
    this.peers = peers;
    this.local = local;
    this.throttle = throttle;
  }

  /** Returns whether the node now has all of them that it wants and can be given. */
  boolean offer(Member member, ClusterView view, List<Holding> holdings) {
    OfferRequest.Builder request = OfferRequest.newBuilder().setFingerprint(view.fingerprint());
    holdings.forEach(
        holding ->
            request
                .addItemsBuilder()
                .setKey(holding.key().bytes())
                .setWrittenMicros(holding.entry().getOrigin().getWrittenMicros())
                .setLastUseMicros(holding.lastUse()));
    try {
      for (int index : peers.call(member, stub -> stub.offer(request.build())).getWantedList()) {
        send(peers.endpoint(member), holdings.get(index));
      }
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** The other end of {@link #offer}: which of the entries this store wants. */
  static OfferResponse answer(OfferRequest offer, Replica store) throws IOException {
    OfferResponse.Builder answer = OfferResponse.newBuilder();
    for (int index = 0; index < offer.getItemsCount(); index++) {
      OfferRequest.Item item = offer.getItems(index);
      Key key = Wire.keys(List.of(item.getKey())).get(0);
      if (store.wants(key, item.getWrittenMicros(), item.getLastUseMicros())) {
        answer.addWanted(index);
      }
    }
    return answer.build();
  }

  private void send(Endpoint endpoint, Holding holding) throws IOException {
    try (Download download = throttled(local.open(holding))) {
      endpoint.store().copy(download, List.of(holding.key()));
      entries.increment();
    } catch (InvalidContentException e) {
      // It is damaged here, or too large for that node. Neither would change by waiting.
    } catch (IOException e) {
      if (e instanceof StoreException refusal && refusal.kind() == StoreException.Kind.QUOTA) {
        // It is too large for its quota there.
        return;
      }
      peers.failed(endpoint, e);
      throw e;
    }
  }

  private Download throttled(Download download) {
    return new ForwardingDownload(download) {
      @Override
      public ByteString nextChunk() throws IOException {
        ByteString chunk = super.nextChunk();
        throttle.accept(chunk.size());
        bytes.add(chunk.size());
        return chunk;
      }
    };
  }
}
