package dev.once.tools.mutation;

/** Replaces a range of a file as it came, so that any splice can be undone without the others. */
record Splice(String file, int start, int end, Wording wording) {
  boolean overlaps(Splice other) {
    return file.equals(other.file) && start < other.end && other.start < end;
  }

  Splice saying(Wording other) {
    return new Splice(file, start, end, other);
  }
}
