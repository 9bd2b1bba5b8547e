package dev.once.agent.cli;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.AdminGrpc;
import dev.once.proto.v1.PurgeRequest;
import dev.once.proto.v1.PurgeResponse;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "purge",
    description =
        "Delete results from the server. It needs a token with the role admin. Agents keep what they have fetched until once clear.")
@SuppressWarnings("NullAway.Init") // picocli fills the field.
final class PurgeCommand extends Subcommand {
  @ArgGroup(multiplicity = "1")
  private Target target;

  static final class Target {
    @Option(names = "--key", paramLabel = "HEX", description = "One result, by its key.")
    @Nullable String key;

    @Option(names = "--scope", paramLabel = "NAME", description = "Everything in a scope.")
    @Nullable String scope;

    @Option(
        names = "--token",
        paramLabel = "TOKEN",
        description = "All that a token wrote, by its id or label.")
    @Nullable String token;
  }

  @Override
  public Integer call() {
    PurgeRequest.Builder request = PurgeRequest.newBuilder();
    if (target.key != null) {
      if (!target.key.matches("\\p{XDigit}{64}")) {
        throw misuse("--key must be 64 hexadecimal digits");
      }
      request.setKey(ByteString.fromHex(target.key));
    }
    Optional.ofNullable(target.scope).ifPresent(request::setScope);
    Optional.ofNullable(target.token).ifPresent(request::setToken);
    PurgeResponse response =
        ServerCalls.toAny(
            context().settings(),
            channel -> AdminGrpc.newBlockingV2Stub(channel).purge(request.build()));
    long count = response.getEntries();
    out().println("Purged " + count + (count == 1 ? " entry." : " entries."));
    if (response.getInBucket()) {
      out()
          .println(
              "The bucket has recorded it. Other servers there obey within ten seconds, or once they reach it again.");
    }
    return 0;
  }
}
