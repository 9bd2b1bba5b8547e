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
import dev.once.core.web.Redirects;
import dev.once.core.web.WebClient;
import dev.once.core.web.WebRequest;
import dev.once.core.web.WebResponse;
import dev.once.proto.reapi.ActionResult;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Objects as the files of one folder on a web server. Each is sent as the stdout of an action's
 * result, which costs a few bytes, and is all that bazel-remote will take under a name of our
 * choosing.
 */
public final class HttpStorage implements ObjectStorage {
  private static final String BAZEL_FOLDER = "ac/";

  /** Of the usual form, but no object's. */
  private static final String UNUSED_NAME = "0".repeat(64);

  private final RemoteSettings settings;
  private final Address root;
  private final Map<String, String> headers;
  private final WebClient web;
  private volatile String folder = "";
  private volatile boolean isFolderKnown;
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
    if (isMiss(response)) {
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

  private static boolean isMiss(WebResponse response) {
    return response.status() == 404 || response.status() == 410 || response.status() == 204;
  }

  private WebResponse send(String name, Optional<ByteString> body, Deadline deadline)
      throws IOException {
    String asked = folder;
    WebResponse response = follow(asked + name, body, deadline);
    if (response.status() == 400 && asked.isEmpty() && isBazelRemote(deadline)) {
      response = follow(BAZEL_FOLDER + name, body, deadline);
    } else if (response.isSuccess() || isMiss(response)) {
      isFolderKnown = true;
    }
    lastAnswer = response.withoutBody();
    return response;
  }

  /**
   * bazel-remote answers 400 to everything outside its folders. Others do so to an upload that they
   * forbid, or for a while, so the same lookup must work in the folder and then still fail outside.
   */
  private boolean isBazelRemote(Deadline deadline) throws IOException {
    if (!isFolderKnown
        && isMiss(follow(BAZEL_FOLDER + UNUSED_NAME, Optional.empty(), deadline))
        && follow(UNUSED_NAME, Optional.empty(), deadline).status() == 400) {
      folder = BAZEL_FOLDER;
      isFolderKnown = true;
    }
    return !folder.isEmpty();
  }

  private WebResponse follow(String path, Optional<ByteString> body, Deadline deadline)
      throws IOException {
    return Redirects.follow(web, WebRequest.of(root.resolve(path), headers, body), deadline);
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

  @Override
  public void close() {
    web.close();
  }
}
