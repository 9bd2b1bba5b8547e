package dev.once.core.remote;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.s3.BucketAddress;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An empty second column means that the text is refused. */
class AddressTest {
  @Test
  void takesAnAddressApart() {
    assertThat(Address.parse(" HTTPS://me:a%40b+c,d@[::1]:8443/x/y%20z// ", "http", "https"))
        .contains(new Address("https", "[::1]", 8443, "/x/y%20z", "me:a@b+c,d"));
    assertThat(Address.parse("http://cache", "http").orElseThrow().portOr(80)).isEqualTo(80);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "cache",
        "ftp://cache",
        "http://",
        "http://cache:",
        "http://cache:0",
        "http://cache:65536",
        "http://cache/a b",
        "http://cache/x?y",
        "http://cache/%zz",
        "http://me:%z@cache",
        "http://[:::]",
        "http://[fe80::1%eth0]",
        "http://a,http://b"
      })
  void refusesWhatCannotBeRequested(String text) {
    assertThat(Address.parse(text, "http")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "grpc://cache:7878, grpc://cache:7878",
    "' grpcs://[::1]:65535/ ', grpcs://[::1]:65535",
    "grpc://cache,",
    "grpc://cache:0,",
    "grpc://cache:1/path,",
    "grpc://secret@cache:1,",
    "http://cache:1,"
  })
  void aServerHasAHostAndAPortAndNoMore(String text, String usual) {
    assertThat(Address.parseServer(text, "grpc", "grpcs").map(Address::toString).orElse(null))
        .isEqualTo(usual);
  }

  @ParameterizedTest
  @CsvSource({
    "0.0.0.0:7878, 0.0.0.0 7878",
    "localhost:0, localhost 0",
    "[::]:1, [::] 1",
    "[fe80::1%br-0]:1, [fe80::1%br-0] 1",
    "7878,",
    ":7878,",
    "::1:7878,",
    "localhost,",
    "localhost:65536,",
    "grpc://localhost:1,"
  })
  void aSocketListensOnAHostAndAPort(String text, String parts) {
    assertThat(
            Address.parseListening(text)
                .map(address -> address.host() + " " + address.port())
                .orElse(null))
        .isEqualTo(parts);
  }

  @ParameterizedTest
  @CsvSource({
    "s3://bucket, ''",
    "s3://bucket/, ''",
    "s3://bucket//a/b=c//, a/b=c/",
    "s3://bucket/.a/..., .a/.../",
    "s3://bucket/a//b,",
    "s3://bucket/./a,",
    "s3://bucket/a/..,",
    "s3://bucket/a%20b,",
    "s3://bucket:9000/a,",
    "s3://key@bucket,",
    "s3://b,",
    "s3://.bucket,"
  })
  void aBucketHasAPrefixThatNothingWouldTidy(String text, String prefix) {
    assertThat(BucketAddress.parse(text).map(BucketAddress::prefix).orElse(null)).isEqualTo(prefix);
  }

  @ParameterizedTest
  @CsvSource({
    "http://localhost, true, false",
    "reapis://127.9.9.9, true, true",
    "grpcs://[::1]:1, true, true",
    "https://127.example.com, false, true",
    "socks5://10.0.0.1, false, false"
  })
  void knowsWhereASecretIsSafe(String text, boolean loopback, boolean secure) {
    assertThat(Address.parse(text, "http", "https", "reapis", "grpcs", "socks5").orElseThrow())
        .returns(loopback, Address::isLoopback)
        .returns(secure, Address::isSecure);
  }
}
