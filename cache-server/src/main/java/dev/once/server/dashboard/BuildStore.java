package dev.once.server.dashboard;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.core.builds.BuildSource;
import dev.once.core.builds.Builds;
import dev.once.core.builds.RecordPages;
import dev.once.core.builds.Records;
import dev.once.core.disclosure.SharedRecords;
import dev.once.core.store.Area;
import dev.once.core.store.Blobs;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Sha256;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.text.ByteSize;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.BuildFilter;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.GetRecordsRequest;
import dev.once.proto.v1.GetRecordsResponse;
import dev.once.proto.v1.ListRequest;
import dev.once.proto.v1.ListResponse;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import dev.once.server.grpc.Backend;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * Builds as entries of the store, so that they are guarded, copied and purged like any other. The
 * keys of a namespace's summaries start alike, and sort from the newest to the oldest.
 */
public final class BuildStore {
  /** The key space of the entries that the list of builds is made from. */
  public static final String SUMMARIES = "build";

  private static final String PARTS = "records";
  private static final int MAX_PARTS = 10_000;
  private static final int PREFIX_SIZE = 8;
  private static final long MAX_CLOCK_LEAD_MILLIS = TimeUnit.HOURS.toMillis(1);

  /** With one more part, the records still fit into a message. */
  private static final int FULL_ANSWER = 512 << 10;

  private static final int MAX_PART_SIZE = 640 << 10;

  private final Function<Key, List<Backend.Lister>> listers;
  private final Store store;
  private final BiConsumer<List<CompileRecord>, Boolean> counter;

  /** The counter is told of each record once, and whether it is a scope's. */
  public BuildStore(
      Function<Key, List<Backend.Lister>> listers,
      Store store,
      BiConsumer<List<CompileRecord>, Boolean> counter) {
    this.listers = listers;
    this.store = store;
    this.counter = counter;
  }

  void put(Caller caller, BuildSummary sent, BuildPart part) throws IOException {
    caller.require(TokenRole.WRITE);
    BuildSummary summary = SharedRecords.of(sent);
    if (summary.getSerializedSize() > RocksStore.MAX_LISTED_SIZE
        || summary.getParts() < 1
        || summary.getParts() > MAX_PARTS
        || part.getSerializedSize() > MAX_PART_SIZE) {
      throw new InvalidContentException(
          "a summary has at most %d bytes, and from 1 to %d parts of at most %s"
              .formatted(RocksStore.MAX_LISTED_SIZE, MAX_PARTS, ByteSize.format(MAX_PART_SIZE)));
    }
    // It would stay at the top of the list.
    if (summary.getStartMillis() <= 0
        || summary.getStartMillis() > System.currentTimeMillis() + MAX_CLOCK_LEAD_MILLIS) {
      throw new InvalidContentException("the build starts in the future, or has no start");
    }
    Key key = summaryKey(caller, summary.getStartMillis(), summary.getShare());
    // A part that is sent again starts with the records that it had.
    int counted =
        part(
                key.in(new Area(SUMMARIES, caller.namespace(), caller.scope()).forBuilds()),
                summary.getParts())
            .getRecordsCount();
    Blobs.put(
        caller.viewOfBuilds(store, PARTS),
        partKey(key, summary.getParts()),
        SharedRecords.of(part).toByteArray());
    counter.accept(
        part.getRecordsList().stream().skip(counted).toList(), !caller.scope().isEmpty());
    Blobs.put(caller.viewOfBuilds(store, SUMMARIES), key, summary.toByteArray());
  }

  private static Key summaryKey(Caller caller, long startMillis, long share) {
    return Key.of(
        ByteBuffer.allocate(Key.SIZE)
            .put(Sha256.of(("builds " + caller.namespace()).getBytes(UTF_8)), 0, PREFIX_SIZE)
            .putLong(Long.MAX_VALUE - startMillis)
            .putLong(share)
            .array());
  }

  private static Key partKey(Key summary, int number) {
    return Key.of(Sha256.of((summary.in(Area.DEFAULT) + " " + number).getBytes(UTF_8)));
  }

  /** Empty if it is gone. */
  private BuildPart part(Key summary, int number) throws IOException {
    Area area = new Area(PARTS, summary.area().namespace(), summary.area().scope());
    return BuildPart.parseFrom(read(partKey(summary, number).in(area)));
  }

  private ByteString read(Key key) throws IOException {
    return store
        .read(List.of(key), download -> Blobs.read(download, Wire.MAX_MESSAGE_SIZE))
        .orElse(ByteString.EMPTY);
  }

  /** The latest that the caller may see, the newest first. */
  List<BuildShare> shares(Caller caller) {
    Key sample = summaryKey(caller, 0, 0);
    ListRequest request =
        ListRequest.newBuilder()
            .setPrefix(sample.bytes().substring(0, PREFIX_SIZE))
            .setAreaPrefix(SUMMARIES + " " + caller.namespace() + " ")
            .build();
    LatestSummaries latest = new LatestSummaries(caller::maySee);
    listers.apply(sample).forEach(node -> latest.collect(node, request));
    List<BuildShare> shares = new ArrayList<>();
    for (ListResponse.Row row : latest.rows()) {
      try {
        shares.add(
            BuildShare.newBuilder()
                .setKey(row.getKey())
                .setScope(new Key(row.getKey()).area().writersScope())
                .setSummary(SharedRecords.of(BuildSummary.parseFrom(row.getContent())))
                .build());
      } catch (InvalidProtocolBufferException e) {
        // Only this class writes there, so it is of a later release.
      }
    }
    return shares;
  }

  /** Reading a share is a use of its summary too, so a build that people open is evicted last. */
  GetRecordsResponse records(Caller caller, GetRecordsRequest request) throws IOException {
    Key key = Wire.keys(List.of(request.getKey())).get(0);
    if (!key.area().space().equals(SUMMARIES) || !caller.maySee(key.area())) {
      throw new StoreException(
          StoreException.Kind.FORBIDDEN, "that is no build that the token may see");
    }
    int parts = Math.min(MAX_PARTS, BuildSummary.parseFrom(read(key)).getParts());
    GetRecordsResponse.Builder answer = GetRecordsResponse.newBuilder();
    long size = 0;
    for (int number = Math.max(1, request.getFirstPart()); number <= parts; number++) {
      if (size > FULL_ANSWER) {
        return answer.setNextPart(number).build();
      }
      for (CompileRecord record : part(key, number).getRecordsList()) {
        if (!request.getOnlyHeaders() || Records.namesHeader(record)) {
          answer.addRecords(SharedRecords.of(record));
          size += record.getSerializedSize() + Long.BYTES;
        }
      }
    }
    return answer.build();
  }

  /** What a caller may see, as it is now. */
  BuildSource sourceFor(Caller caller) {
    List<BuildShare> all = shares(caller);
    return new BuildSource() {
      @Override
      public List<List<BuildShare>> builds(BuildFilter filter, int max) {
        return Builds.select(all, filter, max);
      }

      @Override
      public void read(
          List<BuildShare> shares,
          boolean onlyHeaders,
          BiConsumer<BuildShare, CompileRecord> reader)
          throws IOException {
        RecordPages.read(request -> records(caller, request), shares, onlyHeaders, reader);
      }
    };
  }
}
