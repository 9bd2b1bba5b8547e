package dev.once.server.dashboard;

import com.google.protobuf.ByteString;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.wire.Statuses;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.GetUnitRequest;
import dev.once.proto.v1.PutBuildRequest;
import dev.once.proto.v1.PutUnitRequest;
import dev.once.proto.v1.ReportAccepted;
import dev.once.proto.v1.ReportsGrpc;
import dev.once.proto.v1.UnitPast;
import dev.once.server.grpc.Admission;
import io.grpc.stub.StreamObserver;
import java.util.List;

/** Serves {@code once.v1.Reports}. */
public final class ReportService extends ReportsGrpc.ReportsImplBase {
  private final ReportStore reports;

  public ReportService(ReportStore reports) {
    this.reports = reports;
  }

  @Override
  public void getUnit(GetUnitRequest request, StreamObserver<UnitPast> response) {
    Statuses.answer(response, () -> reports.unit(Admission.caller(), key(request.getKey())));
  }

  @Override
  public void putUnit(PutUnitRequest request, StreamObserver<ReportAccepted> response) {
    Statuses.answer(
        response,
        () -> {
          reports.putUnit(Admission.caller(), key(request.getKey()), request.getPast());
          return ReportAccepted.getDefaultInstance();
        });
  }

  @Override
  public void putBuild(PutBuildRequest request, StreamObserver<ReportAccepted> response) {
    Statuses.answer(
        response,
        () -> {
          reports.putBuild(Admission.caller(), request.getSummary(), request.getPart());
          return ReportAccepted.getDefaultInstance();
        });
  }

  private static Key key(ByteString bytes) throws InvalidContentException {
    return Wire.keys(List.of(bytes)).get(0);
  }
}
