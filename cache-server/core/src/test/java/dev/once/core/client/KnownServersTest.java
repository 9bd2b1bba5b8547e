package dev.once.core.client;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KnownServersTest {
  @ParameterizedTest
  @CsvSource({
    "grpcs://cache:1, grpcs://node:1, true",
    "grpcs://cache:1, grpc://node:1, false",
    "grpc://cache:1, grpc://127.0.0.1:1, false",
    "grpc://cache:1, grpc://127.9.9.9:1, false",
    "grpc://cache:1, grpc://localhost:1, false",
    "grpc://cache:1, grpc://LocalHost.:1, false",
    "grpc://cache:1, grpc://node.localhost:1, false",
    "grpc://cache:1, grpc://[::1]:1, false",
    "grpc://cache:1, grpc://[0:0:0:0:0:0:0:1]:1, false",
    "grpc://cache:1, grpc://[::ffff:127.0.0.1]:1, false",
    "grpc://cache:1, grpc://0.0.0.0:1, false",
    "grpc://cache:1, grpc://2130706433:1, false",
    "grpc://cache:1, grpc://10.0.0.7:1, true",
    "grpc://cache:1, grpc://[2001:db8::7]:1, true",
    "grpc://cache:1, unix:///tmp/socket, false",
    "grpc://127.0.0.1:1, grpc://localhost:2, true",
  })
  void aServerLeadsNeitherOutOfTlsNorToLoopback(String source, String member, boolean followed) {
    assertThat(KnownServers.mayFollow(source, member)).isEqualTo(followed);
  }
}
