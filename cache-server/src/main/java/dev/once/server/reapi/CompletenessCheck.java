package dev.once.server.reapi;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.UnsafeByteOperations;
import com.google.protobuf.WireFormat;
import dev.once.core.store.Blobs;
import dev.once.core.store.Download;
import dev.once.core.store.InvalidContentException;
import dev.once.core.text.ByteSize;
import dev.once.proto.reapi.ActionResult;
import dev.once.proto.reapi.Digest;
import dev.once.proto.reapi.DirectoryNodes;
import dev.once.server.budget.MessageParser;
import dev.once.server.budget.Reservation;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Checks that every blob of one result exists, which also keeps them from eviction for a while. */
final class CompletenessCheck {
  private static final int BATCH = 2000;
  private static final int MAX_DIRECTORY_SIZE = 4 << 20;
  private static final int MAX_DIRECTORIES = 100_000;
  private static final int BYTES_PER_DIGEST = 200;

  private final BlobStore blobs;
  private final List<Digest> unchecked = new ArrayList<>();

  CompletenessCheck(BlobStore blobs) {
    this.blobs = blobs;
  }

  /** The blobs that the result itself names, apart from those that it carries inline. */
  static List<Digest> namedBy(ActionResult result) {
    List<Digest> digests = new ArrayList<>();
    result.getOutputFilesList().stream()
        .filter(file -> file.hasDigest() && file.getContents().isEmpty())
        .forEach(file -> digests.add(file.getDigest()));
    for (ActionResult.Folder folder : result.getOutputDirectoriesList()) {
      digests.addAll(folder.hasTreeDigest() ? List.of(folder.getTreeDigest()) : List.of());
      digests.addAll(
          folder.hasRootDirectoryDigest() ? List.of(folder.getRootDirectoryDigest()) : List.of());
    }
    digests.addAll(
        result.hasStdoutDigest() && result.getStdoutRaw().isEmpty()
            ? List.of(result.getStdoutDigest())
            : List.of());
    digests.addAll(
        result.hasStderrDigest() && result.getStderrRaw().isEmpty()
            ? List.of(result.getStderrDigest())
            : List.of());
    return digests;
  }

  void require(ActionResult result) throws IOException {
    unchecked.addAll(namedBy(result));
    for (ActionResult.Folder folder : result.getOutputDirectoriesList()) {
      if (folder.hasTreeDigest()) {
        requireTree(folder.getTreeDigest());
      }
      if (folder.hasRootDirectoryDigest()) {
        requireDirectories(folder.getRootDirectoryDigest());
      }
    }
    check();
  }

  /** A directory at a time, since a tree can be far larger than any message. */
  private void requireTree(Digest tree) throws IOException {
    try (Download download = blobs.open(tree)) {
      CodedInputStream in = CodedInputStream.newInstance(Blobs.stream(download));
      for (int tag; (tag = in.readTag()) != 0; ) {
        if (WireFormat.getTagFieldNumber(tag) > 2
            || WireFormat.getTagWireType(tag) != WireFormat.WIRETYPE_LENGTH_DELIMITED) {
          in.skipField(tag);
          continue;
        }
        int size = in.readRawVarint32();
        if (size > MAX_DIRECTORY_SIZE) {
          throw new InvalidContentException(
              "a directory is larger than " + ByteSize.format(MAX_DIRECTORY_SIZE));
        }
        requireFiles(parse(UnsafeByteOperations.unsafeWrap(in.readRawBytes(size))));
      }
    }
  }

  private void requireDirectories(Digest root) throws IOException {
    Set<Digest> seen = new HashSet<>(List.of(root));
    for (Deque<Digest> pending = new ArrayDeque<>(seen); !pending.isEmpty(); ) {
      DirectoryNodes directory;
      try (Download download = blobs.open(pending.remove())) {
        directory = parse(Blobs.read(download, MAX_DIRECTORY_SIZE));
      }
      requireFiles(directory);
      for (DirectoryNodes.Child child : directory.getDirectoriesList()) {
        Digests.check(child.getDigest());
      }
      directory.getDirectoriesList().stream()
          .map(DirectoryNodes.Child::getDigest)
          .filter(seen::add)
          .forEach(pending::add);
      blobs.job.memory.hold(Reservation.Use.WALK, (long) seen.size() * BYTES_PER_DIGEST);
      if (seen.size() > MAX_DIRECTORIES) {
        throw new InvalidContentException(
            "an output has more than " + MAX_DIRECTORIES + " directories");
      }
    }
  }

  private DirectoryNodes parse(ByteString directory) throws IOException {
    return MessageParser.parse(DirectoryNodes.getDefaultInstance(), directory, blobs.job);
  }

  private void requireFiles(DirectoryNodes directory) throws IOException {
    directory.getFilesList().forEach(file -> unchecked.add(file.getDigest()));
    if (unchecked.size() >= BATCH) {
      check();
    }
  }

  private void check() throws IOException {
    List<Digest> missing = blobs.missing(unchecked);
    if (!missing.isEmpty()) {
      throw BlobStore.notFound(missing.get(0));
    }
    unchecked.clear();
  }
}
