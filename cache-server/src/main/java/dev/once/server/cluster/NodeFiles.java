package dev.once.server.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.text.SmallFiles;
import dev.once.proto.v1.SavedCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/** What a node keeps beside its store: its id, and what etcd last said. */
final class NodeFiles {
  private static final int MAX_SAVED_SIZE = 64 << 20;

  private final Path directory;

  NodeFiles(Path directory) {
    this.directory = directory;
  }

  String id() throws IOException {
    Path file = directory.resolve("NODE");
    if (!Files.exists(file)) {
      SmallFiles.replace(file, (Incarnation.randomId() + "\n").getBytes(UTF_8));
    }
    String id = new String(SmallFiles.read(file, 100), UTF_8).strip();
    if (!id.matches("[0-9a-f]{12}")) {
      throw new IOException(file + " is damaged; delete it, and the node joins under a new id");
    }
    return id;
  }

  /** Nothing if it is damaged, since etcd has it all. */
  SavedCluster load() {
    try {
      return SavedCluster.parseFrom(SmallFiles.read(saved(), MAX_SAVED_SIZE));
    } catch (IOException e) {
      return SavedCluster.getDefaultInstance();
    }
  }

  void save(SavedCluster cluster) throws IOException {
    // It holds the cluster's secret.
    if (!Files.exists(saved())) {
      Files.createFile(
          saved(),
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    }
    SmallFiles.replace(saved(), cluster.toByteArray());
  }

  private Path saved() {
    return directory.resolve("cluster-1");
  }
}
