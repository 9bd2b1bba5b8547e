package dev.once.agent.key;

import dev.once.agent.os.RawText;
import java.util.List;
import java.util.stream.Stream;

/**
 * Searches outputs for the checkout's paths. Finding none proves nothing, so this is only a second
 * line of defence, behind what the options and the preprocessed text say.
 */
public final class PathSearch {
  private static final int OVERLAP = 4096;

  private final List<String> roots;
  private final List<String> directories;
  private String tail = "";
  private Binding found = Binding.NONE;

  /** The marks count as a root's path does. */
  public PathSearch(Location location, List<String> marks) {
    this(
        Stream.concat(
                location.mentioned().paths().stream().filter(path -> !location.isKeyed(path)),
                marks.stream())
            .toList(),
        location.directories().stream()
            .filter(path -> !path.equals(Location.OWN_DIRECTORY) && !location.isKeyed(path))
            .toList());
  }

  public PathSearch(List<String> roots, List<String> directories) {
    this.roots = roots;
    this.directories = directories;
  }

  /** Takes the next piece of an output. */
  public void search(byte[] piece) {
    String text = tail + RawText.of(piece);
    if (directories.stream().anyMatch(text::contains)) {
      found = Binding.DIRECTORY;
    } else if (roots.stream().anyMatch(text::contains)) {
      found = found.and(Binding.ROOTS);
    }
    tail = text.substring(Math.max(0, text.length() - OVERLAP));
  }

  public Binding binding() {
    return found;
  }
}
