package dev.once.core.objects;

import com.google.protobuf.ByteString;
import dev.once.core.store.InvalidContentException;
import dev.once.proto.v1.ByteStrings;
import dev.once.proto.v1.ObjectHead;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** Yields the chunks in an entry's head, and then those in its parts. */
final class ObjectChunks {
  private final Requests requests;

  private final int partsAhead;
  private final Deque<ByteString> chunks;
  private final Deque<ByteString> partsToAsk;
  private final Deque<Requests.Pending<Optional<ByteString>>> partsAsked = new ArrayDeque<>();

  ObjectChunks(Requests requests, ObjectHead head, int partsAhead) {
    this.requests = requests;
    this.partsAhead = partsAhead;

    chunks = new ArrayDeque<>(head.getChunksList());
    partsToAsk = new ArrayDeque<>(head.getPartsList());
  }

  ByteString next() throws IOException {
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

  /** Breaks off the parts that are on their way. */
  void close() {
    partsAsked.forEach(part -> part.deadline().breakOff());
  }

  private static List<ByteString> parse(ByteString part) throws InvalidContentException {
    try {
      return ByteStrings.parseFrom(HeadObjects.sharing(part)).getItemsList();
    } catch (IOException e) {
      throw new InvalidContentException("a part of the result is malformed");
    }
  }
}
