package dev.once.agent.cache.backlog;

import com.google.common.primitives.Ints;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.Upload;
import dev.once.proto.v1.Entry;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A file that stands for one upload, and is named after its keys. It is empty, unless the local
 * store had no room for the result. Then it has the entry and each chunk, behind their lengths.
 */
public record Note(Path file, List<Key> keys) {
  private static final int MAX_RECORD = 2 * Chunks.MAX_SIZE;

  static Note in(Path folder, long number, List<Key> keys) {
    Base64.Encoder encoder = Base64.getUrlEncoder().withoutPadding();
    return new Note(
        folder.resolve(
            keys.stream()
                .map(key -> encoder.encodeToString(key.bytes().toByteArray()))
                .collect(Collectors.joining(".", number + ".", ""))),
        keys);
  }

  /** Empty if the file is something else. */
  static Optional<Note> parse(Path file) {
    try {
      List<Key> keys =
          Stream.of(file.getFileName().toString().split("\\.", -1))
              .skip(1)
              .map(name -> Key.of(Base64.getUrlDecoder().decode(name)))
              .toList();
      return keys.isEmpty() ? Optional.empty() : Optional.of(new Note(file, keys));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  /** Whether another sender has dealt with it. One that went with its cache directory is not. */
  public boolean isSettled() {
    return Files.notExists(file) && Files.exists(file.resolveSibling("").resolveSibling(""));
  }

  public void settle() {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      // The result is then sent once more.
    }
  }

  public boolean hasContent() {
    return file.toFile().length() > 0;
  }

  /** Takes the content, which shows only once it is whole. */
  Upload write(Entry entry, long room) throws IOException {
    Path draft = file.resolveSibling("draft-" + ThreadLocalRandom.current().nextLong());
    DataOutputStream out =
        new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(draft)));
    return new Upload() {
      @Override
      public void add(ByteString chunk) throws IOException {
        if (out.size() == 0) {
          append(entry.toByteString());
        }
        append(chunk);
      }

      private void append(ByteString bytes) throws IOException {
        if ((long) out.size() + bytes.size() > room) {
          throw new IOException("there is no room for it to wait for its upload");
        }
        out.writeInt(bytes.size());
        bytes.writeTo(out);
      }

      @Override
      public void commit() throws IOException {
        out.close();
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      }

      @Override
      public void close() {
        try (out) {
          Files.deleteIfExists(draft);
        } catch (IOException e) {
          // It goes with its folder.
        }
      }
    };
  }

  /** Sends the content. A fault of the file is final, and says nothing of the remote. */
  public void copyTo(Store remote, List<Key> under) throws IOException {
    try (DataInputStream in = open()) {
      Entry entry;
      try {
        entry = Entry.parseFrom(next(in));
      } catch (InvalidProtocolBufferException e) {
        throw damaged();
      }
      remote.copy(Download.of(keys.get(0), entry, () -> next(in), () -> {}), under);
    }
  }

  private DataInputStream open() throws InvalidContentException {
    try {
      return new DataInputStream(new BufferedInputStream(Files.newInputStream(file)));
    } catch (IOException e) {
      throw damaged();
    }
  }

  private static ByteString next(DataInputStream in) throws InvalidContentException {
    try {
      byte[] bytes = new byte[Ints.constrainToRange(in.readInt(), 0, MAX_RECORD)];
      in.readFully(bytes);
      return UnsafeByteOperations.unsafeWrap(bytes);
    } catch (IOException e) {
      throw damaged();
    }
  }

  private static InvalidContentException damaged() {
    return new InvalidContentException("a result that waited for its upload is damaged");
  }
}
