package dev.once.core.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.Role;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Puts plain bytes into a store and takes them out. */
public final class Results {
  public static final StoreEvents UNHEARD = new StoreEvents() {};

  private Results() {}

  /** Sends all of an upload, and never commits it. */
  public static void abandon(Store store, byte[] content, Key key) throws IOException {
    try (Upload upload = store.put(List.of(key), entry(content))) {
      for (byte[] chunk : split(content)) {
        upload.add(Chunks.pack(chunk));
      }
    }
  }

  public static Key key(Object name) {
    return Key.of(Sha256.of(name.toString().getBytes(UTF_8)));
  }

  public static byte[] randomBytes(long seed, int size) {
    byte[] bytes = new byte[size];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  public static List<byte[]> split(byte[] content) {
    List<byte[]> chunks = new ArrayList<>();
    for (int at = 0; at < content.length; at += Chunks.MAX_SIZE) {
      chunks.add(Arrays.copyOfRange(content, at, Math.min(content.length, at + Chunks.MAX_SIZE)));
    }
    return chunks;
  }

  public static Entry entry(byte[] content) {
    Output.Builder output = Output.newBuilder().setRole(Role.ROLE_PRIMARY);
    split(content).forEach(chunk -> output.addChunks(Chunks.identify(chunk)));
    return Entry.newBuilder().addOutputs(output).build();
  }

  public static void put(Store store, byte[] content, Key... keys) throws IOException {
    try (Upload upload = store.put(List.of(keys), entry(content))) {
      for (byte[] chunk : split(content)) {
        upload.add(Chunks.pack(chunk));
      }
      upload.commit();
    }
  }

  /** Null for a miss. */
  public static byte[] get(Store store, Key... keys) throws IOException {
    try (Download download = store.get(List.of(keys)).orElse(null)) {
      if (download == null) {
        return null;
      }
      ByteArrayOutputStream content = new ByteArrayOutputStream();
      for (ChunkId chunk : Entries.chunks(download.entry())) {
        content.writeBytes(Chunks.unpack(chunk, download.nextChunk()));
      }
      return content.toByteArray();
    }
  }

  /** Copies one of the stores that earlier releases wrote. */
  static void copyStore(String name, Path to) throws IOException {
    Path original = Path.of("src/test/resources", name);
    try (Stream<Path> files = Files.walk(original)) {
      for (Path file : files.skip(1).toList()) {
        Files.copy(file, to.resolve(original.relativize(file)));
      }
    }
  }
}
