package dev.once.server.dashboard;

import com.google.common.collect.Iterables;
import com.google.protobuf.ByteString;
import dev.once.core.builds.Builds;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.wire.Statuses;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.GetRecordsRequest;
import dev.once.proto.v1.GetRecordsResponse;
import dev.once.proto.v1.GetUnitRequest;
import dev.once.proto.v1.ListBuildsRequest;
import dev.once.proto.v1.ListBuildsResponse;
import dev.once.proto.v1.PutBuildRequest;
import dev.once.proto.v1.PutUnitRequest;
import dev.once.proto.v1.ReportAccepted;
import dev.once.proto.v1.ReportsGrpc;
import dev.once.proto.v1.UnitPast;
import dev.once.server.grpc.Admission;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.OptionalLong;

/** Serves {@code once.v1.Reports}. */
public final class ReportService extends ReportsGrpc.ReportsImplBase {
  private static final int FULL_ANSWER = 1 << 20;

  private final UnitStore units;
  private final BuildStore builds;

  public ReportService(UnitStore units, BuildStore builds) {
    this.units = units;
    this.builds = builds;
  }

  @Override
  public void getUnit(GetUnitRequest request, StreamObserver<UnitPast> response) {
    Statuses.answer(response, () -> units.get(Admission.caller(), key(request.getKey())));
  }

  @Override
  public void putUnit(PutUnitRequest request, StreamObserver<ReportAccepted> response) {
    OptionalLong replaces =
        request.hasReplaces() ? OptionalLong.of(request.getReplaces()) : OptionalLong.empty();
    Statuses.answer(
        response,
        () ->
            ReportAccepted.newBuilder()
                .setOutdated(
                    !units.put(
                        Admission.caller(), key(request.getKey()), request.getPast(), replaces))
                .build());
  }

  @Override
  public void putBuild(PutBuildRequest request, StreamObserver<ReportAccepted> response) {
    Statuses.answer(
        response,
        () -> {
          builds.put(Admission.caller(), request.getSummary(), request.getPart());
          return ReportAccepted.getDefaultInstance();
        });
  }

  @Override
  public void listBuilds(ListBuildsRequest request, StreamObserver<ListBuildsResponse> response) {
    Statuses.answer(response, () -> list(request));
  }

  private ListBuildsResponse list(ListBuildsRequest request) {
    List<List<BuildShare>> selected =
        Builds.select(
            builds.shares(Admission.caller()),
            request.getFilter(),
            Math.max(0, request.getMaxBuilds()));
    ListBuildsResponse.Builder answer = ListBuildsResponse.newBuilder();
    long size = 0;
    for (BuildShare share :
        Iterables.skip(Iterables.concat(selected), Math.max(0, request.getSkip()))) {
      if (size > FULL_ANSWER) {
        return answer.setMore(true).build();
      }
      answer.addShares(share);
      size += share.getSerializedSize() + Long.BYTES;
    }
    return answer.build();
  }

  @Override
  public void getRecords(GetRecordsRequest request, StreamObserver<GetRecordsResponse> response) {
    Statuses.answer(response, () -> builds.records(Admission.caller(), request));
  }

  private static Key key(ByteString bytes) throws InvalidContentException {
    return Wire.keys(List.of(bytes)).get(0);
  }
}
