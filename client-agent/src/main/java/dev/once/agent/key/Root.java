package dev.once.agent.key;

import dev.once.agent.os.PathNames;

/**
 * A directory that differs between checkouts. Keys hold its tag in place of its path.
 *
 * @param path as the command spells it, with no slash at the end
 */
public record Root(char tag, String path) {
  public static final char SOURCE = 'S';
  public static final char BUILD = 'B';

  /** The source root, spelt from the working directory. */
  public static final char RELATIVE_SOURCE = 'R';

  public static final char SYSROOT = 'Y';

  /** With the letters after it, the directories that prefix maps replace. */
  public static final char FIRST_MAPPED = 'a';

  /** As opposed to one that an option names. */
  public boolean isOfCheckout() {
    return tag == SOURCE || tag == BUILD || tag == RELATIVE_SOURCE;
  }

  public boolean contains(String other) {
    return PathNames.isWithin(other, path);
  }
}
