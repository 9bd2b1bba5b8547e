package dev.once.server.dashboard;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.core.disclosure.SharedRecords;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.core.store.Area;
import dev.once.core.store.Blobs;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Sha256;
import dev.once.core.store.Store;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.ListRequest;
import dev.once.proto.v1.ListResponse;
import dev.once.proto.v1.UnitPast;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import dev.once.server.grpc.Backend;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * Reports as entries of the store, so that they are guarded, copied, purged and evicted like any
 * other. The keys of a namespace's summaries start alike, and sort from the newest to the oldest.
 */
public final class ReportStore {
  /** One agent's share of a build. */
  record Share(Key key, BuildSummary summary) {
    /** Names the whole build in an address. */
    String buildName() {
      return HexFormat.of()
          .formatHex(
              Sha256.of((key.area().scope() + " " + summary.getBuild()).getBytes(UTF_8)), 0, 12);
    }
  }

  static final int MAX_RECORDS = 100_000;

  private static final int MAX_BUILD_BYTES = 16 << 20;
  private static final int MAX_PARTS = 10_000;
  private static final int PREFIX_SIZE = 8;
  private static final int SECRET_SIZE = 32;
  private static final long MAX_CLOCK_LEAD_MILLIS = TimeUnit.HOURS.toMillis(1);

  private static final String UNITS = "unit";

  /** The key space of the entries that the list of builds is made from. */
  public static final String SUMMARIES = "build";

  private static final String PARTS = "records";

  private final Function<Key, List<Backend.Lister>> listers;
  private final Store store;
  private final SecureRandom random = new SecureRandom();

  public ReportStore(Function<Key, List<Backend.Lister>> listers, Store store) {
    this.listers = listers;
    this.store = store;
  }

  /** Only those who could replace a record get what lets them test a guess against it. */
  UnitPast unit(Caller caller, Key key) throws IOException {
    UnitPast stored = storedUnit(caller, key);
    if (!caller.may(TokenRole.WRITE)) {
      return SharedSnapshots.unmarked(stored);
    }
    if (!stored.getSecret().isEmpty() && stored.getScope().equals(caller.scope())) {
      return stored;
    }
    byte[] secret = new byte[SECRET_SIZE];
    random.nextBytes(secret);
    return SharedSnapshots.unmarked(stored).toBuilder()
        .setSecret(ByteString.copyFrom(secret))
        .build();
  }

  private UnitPast storedUnit(Caller caller, Key key) throws IOException {
    return caller
        .view(store, UNITS)
        .read(
            List.of(key),
            download -> UnitPast.parseFrom(Blobs.read(download, Wire.MAX_MESSAGE_SIZE)))
        .orElse(UnitPast.getDefaultInstance());
  }

  void putUnit(Caller caller, Key key, UnitPast past) throws IOException {
    UnitPast kept = past.getSecret().isEmpty() ? SharedSnapshots.unmarked(past) : past;
    Blobs.put(
        caller.view(store, UNITS),
        key,
        kept.toBuilder().setScope(caller.scope()).build().toByteArray());
  }

  void putBuild(Caller caller, BuildSummary sent, BuildPart part) throws IOException {
    BuildSummary summary = SharedRecords.of(sent);
    if (summary.getSerializedSize() > RocksStore.MAX_LISTED_SIZE
        || summary.getParts() < 1
        || summary.getParts() > MAX_PARTS) {
      throw new InvalidContentException(
          "a summary has at most "
              + RocksStore.MAX_LISTED_SIZE
              + " bytes, and from 1 to "
              + MAX_PARTS
              + " parts");
    }
    // It would stay at the top of the list.
    if (summary.getStartMillis() <= 0
        || summary.getStartMillis() > System.currentTimeMillis() + MAX_CLOCK_LEAD_MILLIS) {
      throw new InvalidContentException("the build starts in the future, or has no start");
    }
    Key key = summaryKey(caller, summary.getStartMillis(), summary.getShare());
    Blobs.put(
        caller.view(store, PARTS),
        partKey(key, summary.getParts()),
        SharedRecords.of(part).toByteArray());
    Blobs.put(caller.view(store, SUMMARIES), key, summary.toByteArray());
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
    return Key.of(Sha256.of((summary + " " + number).getBytes(UTF_8)));
  }

  /** The latest that the caller may see, the newest first. */
  List<Share> shares(Caller caller) {
    Key sample = summaryKey(caller, 0, 0);
    ListRequest request =
        ListRequest.newBuilder()
            .setPrefix(sample.bytes().substring(0, PREFIX_SIZE))
            .setAreaPrefix(SUMMARIES + " " + caller.namespace() + " ")
            .build();
    LatestSummaries latest = new LatestSummaries(caller::maySee);
    listers.apply(sample).forEach(node -> latest.collect(node, request));
    List<Share> shares = new ArrayList<>();
    for (ListResponse.Row row : latest.rows()) {
      try {
        shares.add(
            new Share(
                new Key(row.getKey()), SharedRecords.of(BuildSummary.parseFrom(row.getContent()))));
      } catch (InvalidProtocolBufferException e) {
        // Only this class writes there, so it is of a later release.
      }
    }
    return shares;
  }

  /** Of shares that {@link #shares} gave, as far as they are still stored and within the limits. */
  List<CompileRecord> records(List<Share> shares) throws IOException {
    List<CompileRecord> records = new ArrayList<>();
    long bytes = 0;
    int parts = 0;
    for (Share share : shares) {
      Area area = new Area(PARTS, share.key().area().namespace(), share.key().area().scope());
      for (int number = 1; number <= share.summary().getParts() && parts++ < MAX_PARTS; number++) {
        ByteString part =
            store
                .read(
                    List.of(partKey(share.key(), number).in(area)),
                    download -> Blobs.read(download, Wire.MAX_MESSAGE_SIZE))
                .orElse(ByteString.EMPTY);
        bytes += part.size();
        if (bytes > MAX_BUILD_BYTES || records.size() >= MAX_RECORDS) {
          return records;
        }
        BuildPart.parseFrom(part).getRecordsList().stream()
            .limit(MAX_RECORDS - records.size())
            .map(SharedRecords::of)
            .forEach(records::add);
      }
    }
    return records;
  }
}
