package dev.once.agent.cache.remote.http;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.remote.Address;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.StoreException;
import dev.once.core.web.Proxies;
import dev.once.core.web.WebClient;
import dev.once.core.web.WebResponse;
import dev.once.proto.reapi.ActionResult;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Objects as the files of one folder on a web server. Each is sent as the stdout of an action's
 * result, which costs a few bytes, and is all that bazel-remote will take under a name of our
 * choosing.
 */
public final class HttpStorage implements ObjectStorage {
  private static final int MAX_REDIRECTS = 5;
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 307, 308);
  private static final String BAZEL_FOLDER = "ac/";

  private final RemoteSettings settings;
  private final Address root;
  private final Map<String, String> headers;
  private final WebClient web;
  private volatile String folder = "";
  private volatile @Nullable WebResponse lastAnswer;

  public HttpStorage(RemoteSettings settings) {
    this.settings = settings;
    root = settings.address();
    headers = settings.allHeaders();
    web = new WebClient(new Proxies(settings.variables()), settings.credentials().tls());
  }

  @Override
  public void prepare() throws StoreException {
    web.prepare(root);
  }

  @Override
  public Optional<ByteString> get(String name, Deadline deadline) throws IOException {
    WebResponse response = send(name, Optional.empty(), deadline);
    if (response.status() == 404 || response.status() == 410) {
      return Optional.empty();
    }
    if (!response.isSuccess()) {
      throw response.toFailure("GET");
    }
    try {
      CodedInputStream in = response.body().newCodedInput();
      in.enableAliasing(true);
      return Optional.of(ActionResult.parseFrom(in).getStdoutRaw());
    } catch (IOException e) {
      throw new InvalidContentException("the object " + name + " is not one of Once's");
    }
  }

  @Override
  public void put(String name, ByteString content, Deadline deadline) throws IOException {
    ByteString body = ActionResult.newBuilder().setStdoutRaw(content).build().toByteString();
    WebResponse response = send(name, Optional.of(body), deadline);
    if (!response.isSuccess()) {
      throw response.toFailure("PUT");
    }
  }

  /** bazel-remote answers 400 outside its folders. Any other server may not have that folder. */
  private WebResponse send(String name, Optional<ByteString> body, Deadline deadline)
      throws IOException {
    String known = folder;
    WebResponse response = follow(root.resolve(known + name), body, deadline);
    if (response.status() == 400 && known.isEmpty()) {
      response = follow(root.resolve(BAZEL_FOLDER + name), body, deadline);
      if (response.isSuccess() || response.status() == 404) {
        folder = BAZEL_FOLDER;
      }
    }
    lastAnswer = response.withoutBody();
    return response;
  }

  /** Artifactory can send downloads on to a bucket, which must not get our credentials. */
  private WebResponse follow(URI start, Optional<ByteString> body, Deadline deadline)
      throws IOException {
    URI uri = start;
    for (int hops = 0; ; hops++) {
      WebResponse response =
          web.send(uri, isSameOrigin(uri, start) ? headers : Map.of(), body, deadline);
      Optional<URI> next = target(response, uri);
      if (next.isEmpty()
          || hops == MAX_REDIRECTS
          || (body.isPresent() && !isSameOrigin(next.get(), start))) {
        return response;
      }
      uri = next.get();
    }
  }

  /** Empty unless it is a redirect, and one that does not lead out of TLS. */
  private static Optional<URI> target(WebResponse response, URI from) {
    try {
      return response
          .header("location")
          .filter(unused -> REDIRECTS.contains(response.status()))
          .map(from::resolve)
          .filter(to -> "https".equals(to.getScheme()) || from.getScheme().equals(to.getScheme()));
    } catch (IllegalArgumentException malformed) {
      return Optional.empty();
    }
  }

  private static boolean isSameOrigin(URI one, URI other) {
    return one.getScheme().equals(other.getScheme())
        && Objects.equals(one.getRawAuthority(), other.getRawAuthority());
  }

  @Override
  public String identity() {
    return settings.describeHeaders();
  }

  @Override
  public boolean exposesSecret() {
    return !headers.isEmpty() && !root.isSecure() && !root.isLoopback();
  }

  @Override
  public Optional<Duration> clockLead() {
    return Optional.ofNullable(lastAnswer).flatMap(WebResponse::clockLead);
  }
}
