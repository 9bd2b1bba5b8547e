package dev.once.server.bucket;

import com.google.protobuf.ByteString;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.core.text.Log;
import dev.once.core.text.SmallFiles;
import dev.once.proto.v1.SavedPurges;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A server's copy of its bucket's purges, for a start while that is down or has lost them. */
final class PurgeFile {
  private static final int MAX_SIZE = 4 * ListObjects.MAX_SIZE;

  private final Path file;
  private final String bucket;
  private final Log log;
  private SavedPurges saved = SavedPurges.getDefaultInstance();

  PurgeFile(Path directory, String bucket, Log log) {
    this.bucket = bucket;
    this.log = log;
    file = directory.resolve("purges-1");
  }

  /** Nothing if it is damaged or of another bucket. */
  SavedPurges load() {
    try {
      if (Files.exists(file)) {
        ByteString stored = ByteString.copyFrom(SmallFiles.read(file, MAX_SIZE));
        ByteString content = stored.substring(Math.min(Key.SIZE, stored.size()));
        if (!stored.startsWith(digest(content))) {
          throw new IOException(file + " is damaged");
        }
        SavedPurges found = SavedPurges.parseFrom(content);
        saved = found.getBucket().equals(bucket) ? found : saved;
      }
    } catch (IOException e) {
      log.warn(e.getMessage() + "; going by the bucket's list of purges alone");
    }
    return saved;
  }

  /** A failure is only logged, since a full disk must not keep a purge from the bucket. */
  void save(SavedPurges.Builder purges) {
    SavedPurges now = purges.setBucket(bucket).build();
    try {
      if (!now.equals(saved)) {
        ByteString content = now.toByteString();
        SmallFiles.replace(file, digest(content).concat(content).toByteArray());
        saved = now;
      }
    } catch (IOException e) {
      log.warnSparingly("purges", String.valueOf(e.getMessage()));
    }
  }

  private static ByteString digest(ByteString content) {
    return ByteString.copyFrom(Sha256.of(content.toByteArray()));
  }
}
