package dev.once.agent.call;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Keeps {@link SideRecord}s by name. A fault is logged, and the record is then just not there. */
public interface SideRecords {
  /**
   * Asks the remote only for one that it is known to have had, so that a hit waits for no other.
   */
  Optional<ByteString> find(SideRecord kind, ByteString name);

  /** A malformed one is not there either. */
  default <T> Optional<T> find(SideRecord kind, ByteString name, Parser<T> parser) {
    try {
      Optional<ByteString> content = find(kind, name);
      return content.isEmpty() ? Optional.empty() : Optional.of(parser.parseFrom(content.get()));
    } catch (InvalidProtocolBufferException e) {
      return Optional.empty();
    }
  }

  /** The remote's, whatever is stored here under that name. */
  Optional<ByteString> findOnRemote(SideRecord kind, ByteString name);

  /** Whether one of them is here or on the remote. */
  boolean hasAny(SideRecord kind, List<ByteString> names);

  /** One that is larger than a chunk is not kept. */
  void keep(SideRecord kind, ByteString name, ByteString content);

  /**
   * Keeps a local one that is seldom read. A new store has it made only then, or once the build has
   * paused.
   *
   * @param content holds on to about {@code size} bytes, and looks at no file
   */
  void keepLater(SideRecord kind, ByteString name, Supplier<ByteString> content, long size);
}
