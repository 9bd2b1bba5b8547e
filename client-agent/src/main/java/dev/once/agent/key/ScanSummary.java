package dev.once.agent.key;

import com.google.protobuf.ByteString;
import java.util.List;

/**
 * All that a unit's content keys take from its scan.
 *
 * @param quotable the digest of the further files whose lines a diagnostic could quote
 * @param names those of the files, if the command has a prefix map that could rewrite one
 */
public record ScanSummary(KeyInputs files, ByteString quotable, List<String> names) {
  static final String FILES = "files";

  /**
   * From a hint, which has only the digest of the files, and the tags of the roots that they lie
   * in.
   */
  public ScanSummary(ByteString files, String roots, ByteString quotable, List<String> names) {
    this(new KeyInputs(FILES, files, roots, List.of()), quotable, names);
  }
}
