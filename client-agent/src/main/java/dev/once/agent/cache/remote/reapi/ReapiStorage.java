package dev.once.agent.cache.remote.reapi;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.StoreException;
import dev.once.proto.reapi.Action;
import dev.once.proto.reapi.ActionCacheGrpc;
import dev.once.proto.reapi.ActionCommand;
import dev.once.proto.reapi.ActionResult;
import dev.once.proto.reapi.GetActionResultRequest;
import dev.once.proto.reapi.UpdateActionResultRequest;
import io.grpc.Channel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * Each object as the one output of an action that has its name in its command. A server that sends
 * outputs along with their results gives an object in one round trip, and any other in two.
 */
public final class ReapiStorage implements ObjectStorage {
  /** gRPC's usual limit, which servers keep to. */
  static final int MAX_ANSWER = 4 << 20;

  private static final String OUTPUT = "object";

  private final RemoteSettings settings;
  private final ReapiConnection connection;
  private final String instance;

  public ReapiStorage(RemoteSettings settings) {
    this.settings = settings;
    connection = new ReapiConnection(settings);
    instance = settings.address().path().replaceFirst("^/", "");
  }

  @Override
  public void prepare() throws StoreException {
    connection.open();
  }

  private static ByteString command(String name) {
    return ActionCommand.newBuilder()
        .addArguments("once")
        .addArguments(name)
        .addOutputPaths(OUTPUT)
        .build()
        .toByteString();
  }

  private static ByteString action(String name) {
    return Action.newBuilder()
        .setCommandDigest(CasBlobs.digestOf(command(name)))
        .setInputRootDigest(CasBlobs.digestOf(ByteString.EMPTY))
        .build()
        .toByteString();
  }

  @Override
  public Optional<ByteString> get(String name, Deadline deadline) throws IOException {
    return connection.call(
        deadline,
        channel -> {
          try {
            return Optional.of(fetch(channel, name, deadline));
          } catch (StatusRuntimeException e) {
            // Of the result or of its output, which are evicted apart.
            if (e.getStatus().getCode() == Status.Code.NOT_FOUND) {
              return Optional.empty();
            }
            throw e;
          }
        });
  }

  private ByteString fetch(Channel channel, String name, Deadline deadline) throws IOException {
    ActionResult result =
        ActionCacheGrpc.newBlockingStub(channel)
            .withMaxInboundMessageSize(MAX_ANSWER)
            .getActionResult(
                GetActionResultRequest.newBuilder()
                    .setInstanceName(instance)
                    .setActionDigest(CasBlobs.digestOf(action(name)))
                    .addInlineOutputFiles(OUTPUT)
                    .build());
    if (result.getOutputFilesCount() != 1) {
      throw new InvalidContentException("the object " + name + " is not one of Once's");
    }
    ActionResult.File output = result.getOutputFiles(0);
    return output.getContents().isEmpty()
        ? new CasBlobs(channel, instance).read(output.getDigest(), deadline)
        : output.getContents();
  }

  /** The specification wants the action and its command uploaded before their result. */
  @Override
  public void put(String name, ByteString content, Deadline deadline) throws IOException {
    UpdateActionResultRequest.Builder update =
        UpdateActionResultRequest.newBuilder()
            .setInstanceName(instance)
            .setActionDigest(CasBlobs.digestOf(action(name)));
    update
        .getActionResultBuilder()
        .addOutputFilesBuilder()
        .setPath(ByteString.copyFromUtf8(OUTPUT))
        .setDigest(CasBlobs.digestOf(content));
    connection.call(
        deadline,
        channel -> {
          new CasBlobs(channel, instance).write(List.of(command(name), action(name), content));
          return ActionCacheGrpc.newBlockingStub(channel).updateActionResult(update.build());
        });
  }

  @Override
  public String identity() {
    return settings.describeHeaders();
  }

  @Override
  public boolean exposesSecret() {
    return !settings.allHeaders().isEmpty()
        && !settings.address().isSecure()
        && !settings.address().isLoopback();
  }

  @Override
  public void close() {
    connection.close();
  }
}
