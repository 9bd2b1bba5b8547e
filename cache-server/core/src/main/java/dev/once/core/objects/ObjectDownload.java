package dev.once.core.objects;

import com.google.protobuf.ByteString;
import dev.once.core.store.Download;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.proto.v1.ByteStrings;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.ObjectHead;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** Yields the chunks in an entry's head, and then those in its parts. */
final class ObjectDownload implements Download {
  private final Requests requests;
  private final Key key;
  private final Entry entry;
  private final int partsAhead;
  private final Deque<ByteString> chunks;
  private final Deque<ByteString> partsToAsk;
  private final Deque<Requests.Pending<Optional<ByteString>>> partsAsked = new ArrayDeque<>();

  ObjectDownload(Requests requests, ObjectHead head, int partsAhead) {
    this.requests = requests;
    this.partsAhead = partsAhead;
    key = new Key(head.getKey());
    entry = head.getEntry();
    chunks = new ArrayDeque<>(head.getChunksList());
    partsToAsk = new ArrayDeque<>(head.getPartsList());
  }

  @Override
  public Key key() {
    return key;
  }

  @Override
  public Entry entry() {
    return entry;
  }

  @Override
  public ByteString nextChunk() throws IOException {
    while (partsAsked.size() < partsAhead && !partsToAsk.isEmpty()) {
      partsAsked.add(requests.get(HexFormat.of().formatHex(partsToAsk.remove().toByteArray())));
    }
    if (chunks.isEmpty() && !partsAsked.isEmpty()) {
      chunks.addAll(parse(partsAsked.remove().await().orElse(ByteString.EMPTY)));
    }
    if (chunks.isEmpty()) {
      throw new InvalidContentException("a part of the result is missing");
    }
    return chunks.remove();
  }

  private static List<ByteString> parse(ByteString part) throws InvalidContentException {
    try {
      return ByteStrings.parseFrom(HeadObjects.sharing(part)).getItemsList();
    } catch (IOException e) {
      throw new InvalidContentException("a part of the result is malformed");
    }
  }

  @Override
  public void close() {}
}
