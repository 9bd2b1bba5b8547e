package dev.once.agent.family;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.Observation;
import dev.once.agent.os.Scratch;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.proto.v1.CompilerAnswer;
import dev.once.proto.v1.ProgramDigest;
import dev.once.proto.v1.SearchListing;
import dev.once.proto.v1.ToolchainProfile;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Keeps what was learnt about toolchains in a directory, one file for each thing. Each file starts
 * with the SHA-256 of the rest, and one that is missing, damaged or unwritable only costs time.
 */
public final class ToolchainFiles {
  private static final Duration KEPT_FOR = Duration.ofDays(7);

  private final Path directory;
  private final String rawDirectory;
  private final AtomicBoolean pruned = new AtomicBoolean();

  /** The raw name is the one that other processes can use. */
  public ToolchainFiles(Path directory, String rawDirectory) {
    this.directory = directory;
    this.rawDirectory = rawDirectory;
  }

  /** For a trial of a compiler. */
  public Scratch scratch() throws IOException {
    return new Scratch(directory, rawDirectory);
  }

  /**
   * The outcome of a trial: why it failed, or nothing if it passed. Empty if there has been none.
   */
  public Optional<String> verdict(ByteString id) {
    return read(id, CompilerAnswer.parser()).map(CompilerAnswer::getValue);
  }

  public void writeVerdict(ByteString id, String failure) {
    write(id, CompilerAnswer.newBuilder().setValue(failure).build());
  }

  public Optional<ToolchainProfile> profile(ByteString id) {
    return read(id, ToolchainProfile.parser());
  }

  public Optional<SearchListing> listing(ByteString id) {
    return read(id, SearchListing.parser());
  }

  public ByteString digestOf(Observation file) throws IOException {
    ByteString id = new Hasher("program").add(file.path()).finish();
    Optional<ProgramDigest> known =
        read(id, ProgramDigest.parser()).filter(stored -> stored.getFile().equals(file.toProto()));
    if (known.isPresent()) {
      return known.get().getSha256();
    }
    boolean settled = file.isSettled();
    ByteString digest = FileDigests.compute(file.path());
    if (settled) {
      write(id, ProgramDigest.newBuilder().setFile(file.toProto()).setSha256(digest).build());
    }
    return digest;
  }

  public void write(ByteString id, MessageLite message) {
    byte[] content = message.toByteArray();
    Path draft =
        directory.resolve("draft-" + Long.toHexString(ThreadLocalRandom.current().nextLong()));
    try {
      Files.createDirectories(directory);
      try (OutputStream out = Files.newOutputStream(draft)) {
        out.write(Sha256.of(content));
        out.write(content);
      }
      Files.move(draft, path(id), StandardCopyOption.ATOMIC_MOVE);
      if (!pruned.getAndSet(true)) {
        prune();
      }
    } catch (IOException e) {
      draft.toFile().delete();
    }
  }

  private void prune() throws IOException {
    for (File file : Objects.requireNonNullElse(directory.toFile().listFiles(), new File[0])) {
      if (System.currentTimeMillis() - file.lastModified() > KEPT_FOR.toMillis()) {
        Scratch.remove(file.toPath());
      }
    }
  }

  private <T> Optional<T> read(ByteString id, Parser<T> parser) {
    try (InputStream in = Files.newInputStream(path(id))) {
      byte[] checksum = in.readNBytes(Key.SIZE);
      byte[] content = in.readAllBytes();
      return Arrays.equals(checksum, Sha256.of(content))
          ? Optional.of(parser.parseFrom(content))
          : Optional.empty();
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private Path path(ByteString id) {
    return directory.resolve(HexFormat.of().formatHex(id.toByteArray()));
  }
}
