package dev.once.agent.cache.result;

import com.google.protobuf.ByteString;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.ForwardingDownload;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.Role;
import java.io.IOException;

/** A stored result with other content, of at most one chunk, for one of its outputs. */
public final class ReplacedOutput extends ForwardingDownload {
  private final byte[] content;
  private final Entry entry;

  /** Where the old output's chunks are among all, and how many it has. */
  private int first = -1;

  private int count;
  private int given;

  public ReplacedOutput(Download stored, Role role, byte[] content) {
    super(stored);
    this.content = content.clone();
    Entry.Builder replaced = stored.entry().toBuilder();
    int before = 0;
    for (Output.Builder output : replaced.getOutputsBuilderList()) {
      if (output.getRole() == role && first < 0) {
        first = before;
        count = output.getChunksCount();
        output.clearChunks().addChunks(Chunks.identify(content));
      }
      before += output.getChunksCount();
    }
    entry = replaced.build();
  }

  @Override
  public Entry entry() {
    return entry;
  }

  @Override
  public ByteString nextChunk() throws IOException {
    if (given++ != first) {
      return super.nextChunk();
    }
    for (int i = 0; i < count; i++) {
      super.nextChunk();
    }
    return Chunks.pack(content);
  }
}
