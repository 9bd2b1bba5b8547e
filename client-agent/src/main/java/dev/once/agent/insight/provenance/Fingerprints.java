package dev.once.agent.insight.provenance;

import com.google.protobuf.ByteString;
import java.util.List;
import java.util.Optional;

/**
 * Digests that other checkouts of a project are likely to have, and other projects are not. The
 * lowest bit tells that of a commit from that of the name in a build file.
 */
public final class Fingerprints {
  private Fingerprints() {}

  static long ofCommit(ByteString digest) {
    return digest.asReadOnlyByteBuffer().getLong() | 1;
  }

  static long ofName(ByteString digest) {
    return digest.asReadOnlyByteBuffer().getLong() & ~1L;
  }

  public static Optional<Long> commitAmong(List<Long> fingerprints) {
    return fingerprints.stream().filter(one -> (one & 1) == 1).findFirst();
  }
}
