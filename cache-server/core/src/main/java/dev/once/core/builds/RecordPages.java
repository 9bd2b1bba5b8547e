package dev.once.core.builds;

import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.GetRecordsRequest;
import dev.once.proto.v1.GetRecordsResponse;
import java.io.IOException;
import java.util.List;
import java.util.function.BiConsumer;
import org.apache.commons.io.function.IOFunction;

/** Reads a server's records answer by answer, within limits that no writer can raise. */
public final class RecordPages {
  /** A report keeps what it reads, and a ranking only adds it up. */
  private static final long MAX_KEPT_BYTES = 16 << 20;

  private static final long MAX_ADDED_BYTES = 256 << 20;
  private static final int MAX_ANSWERS = 20_000;

  private RecordPages() {}

  /** As {@link BuildSource#read}. */
  public static void read(
      IOFunction<GetRecordsRequest, GetRecordsResponse> server,
      List<BuildShare> shares,
      boolean onlyHeaders,
      BiConsumer<BuildShare, CompileRecord> reader)
      throws IOException {
    long bytesLeft = onlyHeaders ? MAX_ADDED_BYTES : MAX_KEPT_BYTES;
    int answers = 0;
    for (BuildShare share : shares) {
      for (int next = 1; next != 0 && bytesLeft > 0 && answers++ < MAX_ANSWERS; ) {
        GetRecordsResponse answer =
            server.apply(
                GetRecordsRequest.newBuilder()
                    .setKey(share.getKey())
                    .setFirstPart(next)
                    .setOnlyHeaders(onlyHeaders)
                    .build());
        answer.getRecordsList().forEach(record -> reader.accept(share, record));
        bytesLeft -= answer.getSerializedSize();
        next = answer.getNextPart();
      }
    }
  }
}
