package dev.once.endtoend.harness;

import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.GetRequest;
import dev.once.proto.v1.GetResponse;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Function;

/** A gRPC server whose answers to lookups a test makes up. */
public final class FakeServer implements AutoCloseable {
  public final String url;
  private final io.grpc.Server server;

  public FakeServer(Function<GetRequest, List<GetResponse>> answers) throws IOException {
    server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(
                new CacheGrpc.CacheImplBase() {
                  @Override
                  public void get(GetRequest request, StreamObserver<GetResponse> responses) {
                    if (request.getKeysCount() > 0) {
                      answers.apply(request).forEach(responses::onNext);
                    }
                    responses.onCompleted();
                  }
                })
            .build()
            .start();
    url = "grpc://127.0.0.1:" + server.getPort();
  }

  @Override
  public void close() {
    server.shutdownNow();
  }
}
