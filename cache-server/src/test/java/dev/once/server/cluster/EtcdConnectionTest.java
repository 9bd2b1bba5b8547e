package dev.once.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.net.InetAddresses;
import dev.once.core.remote.Address;
import dev.once.core.wire.Tls;
import dev.once.proto.etcd.AuthGrpc;
import dev.once.proto.etcd.AuthenticateRequest;
import dev.once.proto.etcd.AuthenticateResponse;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class EtcdConnectionTest {
  private static final class Logins extends AuthGrpc.AuthImplBase {
    @Override
    public void authenticate(
        AuthenticateRequest request, StreamObserver<AuthenticateResponse> answers) {
      answers.onNext(AuthenticateResponse.newBuilder().setToken("granted").build());
      answers.onCompleted();
    }
  }

  @Test
  void reachesAnIpv6Address() throws Exception {
    InetSocketAddress loopback = new InetSocketAddress(InetAddresses.forString("::1"), 0);
    assumeTrue(NetworkInterface.getByInetAddress(loopback.getAddress()) != null, "needs IPv6");
    Server etcd = NettyServerBuilder.forAddress(loopback).addService(new Logins()).build().start();
    Address address = Address.parseServer("http://[::1]:" + etcd.getPort(), "http").orElseThrow();
    EtcdConnection connection =
        new EtcdConnection(
            address, new ClusterConfig.EtcdAccess(List.of(address), Tls.NONE, "", "", ""));
    try {
      AuthenticateResponse answer = null;
      // A call has three seconds, which the first may need for loading gRPC on a busy machine.
      for (int tries = 1; answer == null; tries++) {
        try {
          answer =
              connection.call(
                  channel ->
                      AuthGrpc.newBlockingV2Stub(channel)
                          .authenticate(AuthenticateRequest.getDefaultInstance()));
        } catch (IOException e) {
          assertThat(tries).as(e.getMessage()).isLessThan(10);
        }
      }
      assertThat(answer.getToken()).isEqualTo("granted");
    } finally {
      connection.disconnect();
      etcd.shutdownNow().awaitTermination(1, TimeUnit.MINUTES);
    }
  }
}
