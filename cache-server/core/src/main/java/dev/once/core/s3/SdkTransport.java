package dev.once.core.s3;

import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.web.WebClient;
import dev.once.core.web.WebRequest;
import dev.once.core.web.WebResponse;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import software.amazon.awssdk.http.AbortableInputStream;
import software.amazon.awssdk.http.ExecutableHttpRequest;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.SdkHttpResponse;

/** Sends the SDK's own requests through our client, with its proxies and certificates. */
record SdkTransport(WebClient web, Duration timeout) implements SdkHttpClient {
  static Map<String, String> headersOf(SdkHttpRequest request) {
    Map<String, String> headers = new HashMap<>();
    request.forEachHeader((name, values) -> headers.put(name, String.join(",", values)));
    return headers;
  }

  @Override
  public ExecutableHttpRequest prepareRequest(HttpExecuteRequest request) {
    return new ExecutableHttpRequest() {
      @Override
      public HttpExecuteResponse call() throws IOException {
        return send(request);
      }

      /** The SDK aborts only at timeouts of its own, and is given none. */
      @Override
      public void abort() {}
    };
  }

  private HttpExecuteResponse send(HttpExecuteRequest request) throws IOException {
    SdkHttpRequest head = request.httpRequest();
    Optional<ByteString> body =
        request.contentStreamProvider().isPresent()
            ? Optional.of(ByteString.readFrom(request.contentStreamProvider().get().newStream()))
            : Optional.empty();
    WebResponse response =
        web.send(
            new WebRequest(head.method().name(), head.getUri(), headersOf(head), body),
            new Deadline(timeout));
    SdkHttpResponse.Builder answer = SdkHttpResponse.builder().statusCode(response.status());
    response.headers().forEach(answer::putHeader);
    return HttpExecuteResponse.builder()
        .response(answer.build())
        .responseBody(AbortableInputStream.create(response.body().newInput()))
        .build();
  }

  /** The client is the session's. */
  @Override
  public void close() {}
}
