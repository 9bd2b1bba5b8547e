package dev.once.agent.preprocess.scan;

import dev.once.agent.call.files.InputFile;
import dev.once.agent.preprocess.lex.LexedFile;

/** A file that the scan is in the middle of. */
final class OpenFile {
  final HeaderFinder.Found location;
  final InputFile file;
  final LexedFile content;

  /** Its index among the inclusions. */
  final int inclusion;

  final int depth;
  boolean system;
  int line;

  /** {@code #line} has changed what {@code __FILE__} and {@code __LINE__} say. */
  boolean renumbered;

  OpenFile(HeaderFinder.Found location, Inclusion inclusion, int index, int depth) {
    this.location = location;
    file = inclusion.file();
    content = inclusion.content();
    system = inclusion.system();
    this.inclusion = index;
    this.depth = depth;
  }
}
