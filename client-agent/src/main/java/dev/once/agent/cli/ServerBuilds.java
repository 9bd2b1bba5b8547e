package dev.once.agent.cli;

import com.google.common.collect.Comparators;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.core.builds.BuildSource;
import dev.once.core.builds.Builds;
import dev.once.core.builds.RecordPages;
import dev.once.core.client.GrpcStore;
import dev.once.core.client.Servers;
import dev.once.core.wire.Statuses;
import dev.once.proto.v1.BuildFilter;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.ListBuildsRequest;
import dev.once.proto.v1.ListBuildsResponse;
import dev.once.proto.v1.ReportsGrpc;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusException;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.apache.commons.io.function.IOFunction;

/** The builds that a server keeps. */
record ServerBuilds(ManagedChannel channel, Duration timeout) implements BuildSource {
  /** The server reads all its summaries for each answer, and serves one such call at a time. */
  private static final Duration MIN_TIMEOUT = Duration.ofMinutes(1);

  private static final int MAX_SHARES = 10_000;

  /** What this agent has yet to send is sent first. */
  static <T> T ask(Context context, IOFunction<ServerBuilds, T> question) {
    RemoteSettings remote = RemoteSettings.of(context.settings());
    return ServerCalls.toAny(
        context.settings(),
        channel -> {
          context.services().compiles().flushRecords(remote::equals);
          return question.apply(
              new ServerBuilds(channel, Comparators.max(MIN_TIMEOUT, remote.timeout())));
        });
  }

  /** The token's. */
  String scope() throws IOException {
    return new GrpcStore(channel, timeout).describe().getScope();
  }

  @Override
  public List<List<BuildShare>> builds(BuildFilter filter, int max) throws IOException {
    Map<ByteString, BuildShare> shares = new LinkedHashMap<>();
    ListBuildsRequest.Builder request =
        ListBuildsRequest.newBuilder().setFilter(filter).setMaxBuilds(max);
    for (boolean more = true; more && request.getSkip() < MAX_SHARES; ) {
      ListBuildsResponse answer = call(stub -> stub.listBuilds(request.build()));
      // A build that has begun since the last answer shifts the others.
      answer.getSharesList().forEach(share -> shares.put(share.getKey(), share));
      request.setSkip(request.getSkip() + answer.getSharesCount());
      more = answer.getMore() && answer.getSharesCount() > 0;
    }
    return Builds.group(List.copyOf(shares.values()));
  }

  @Override
  public void read(
      List<BuildShare> shares, boolean onlyHeaders, BiConsumer<BuildShare, CompileRecord> reader)
      throws IOException {
    RecordPages.read(
        request -> call(stub -> stub.getRecords(request)), shares, onlyHeaders, reader);
  }

  private <T> T call(Servers.ReportCall<T> call) throws IOException {
    try {
      return call.make(
          ReportsGrpc.newBlockingV2Stub(channel)
              .withDeadlineAfter(timeout.toMillis(), TimeUnit.MILLISECONDS));
    } catch (StatusException e) {
      throw e.getStatus().getCode() == Status.Code.UNIMPLEMENTED
          ? new IOException("the server is too old to list its builds; upgrade it, or use --local")
          : Statuses.toFailure(e);
    }
  }
}
