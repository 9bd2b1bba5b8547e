package dev.once.core.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.GetRequest;
import dev.once.proto.v1.GetResponse;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;

class EndpointTest {
  /** Leaves each lookup for the test to answer. */
  private static final class SlowServer extends CacheGrpc.CacheImplBase {
    final BlockingQueue<StreamObserver<GetResponse>> waiting = new LinkedBlockingQueue<>();

    @Override
    public void get(GetRequest request, StreamObserver<GetResponse> answer) {
      waiting.add(answer);
    }
  }

  @Test
  void keepsTheChannelOfTheFirstOfTwoRetries() throws Exception {
    SlowServer slow = new SlowServer();
    Server server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(slow)
            .build()
            .start();
    Semaphore recoveries = new Semaphore(0);
    try (Endpoint endpoint =
        new Endpoint(
            "grpc://127.0.0.1:" + server.getPort(),
            Credentials.NONE,
            Duration.ofMinutes(1),
            recoveries::release)) {
      endpoint.untried();
      StreamObserver<GetResponse> background = slow.waiting.take();
      CompletableFuture<Boolean> flush = CompletableFuture.supplyAsync(endpoint::retry);
      StreamObserver<GetResponse> late = slow.waiting.take();
      background.onCompleted();
      recoveries.acquire();
      ManagedChannel inUse = endpoint.channel();

      late.onCompleted();
      assertThat(flush.get()).isTrue();
      assertThat(inUse.isShutdown()).isFalse();
      assertThat(endpoint.channel()).isSameAs(inUse);
    } finally {
      server.shutdownNow();
    }
  }
}
