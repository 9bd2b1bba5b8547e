package dev.once.agent.family;

import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Optional;

/**
 * What a command says of a link.
 *
 * @param output as the caller spelt it
 * @param sources those that it compiles first
 * @param matchesPaths whether the spelling of an input's path may change the output in a way that
 *     no search would find, as through a script's patterns
 * @param ltoShowsPaths whether an option could put the working directory into code that is made
 *     while linking
 * @param mappedPrefixes the starts of paths that debug information has other names for. There are
 *     none unless the link may make some, uncompressed, and the working directory has such a start.
 * @param hasPlugin whether the command names one for the linker
 * @param followsJobserver whether GCC's LTO would warn if make's jobserver were missing
 */
public record Link(
    String output,
    boolean executable,
    List<String> sources,
    boolean matchesPaths,
    boolean ltoShowsPaths,
    List<String> mappedPrefixes,
    boolean hasPlugin,
    boolean followsJobserver)
    implements TracedUnit.Habits, PrimaryOutput {
  private static final String ELF = "\177ELF";

  public boolean mapsDirectory() {
    return !mappedPrefixes.isEmpty();
  }

  /** What the maps leave of a directory's name, which then shows in place of the whole. */
  public List<String> leftByMaps(String directory) {
    return mappedPrefixes.stream()
        .map(prefix -> directory.startsWith(prefix) ? directory.substring(prefix.length()) : "=")
        .toList();
  }

  @Override
  public Optional<Link> link() {
    return Optional.of(this);
  }

  @Override
  public boolean hasSideFiles() {
    return true;
  }

  /** Other formats may hold the time, or the output's name in a form of their own. */
  @Override
  public void requireLasting(String path) throws IOException {
    try (InputStream in = RawFiles.open(path)) {
      if (!RawText.of(in.readNBytes(ELF.length())).equals(ELF)) {
        throw new IOException("its output is not in the format ELF");
      }
    }
    if (RawFiles.isExecutable(path) != executable) {
      throw new IOException("its output has another mode than its options suggest");
    }
  }
}
