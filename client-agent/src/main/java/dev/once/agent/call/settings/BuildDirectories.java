package dev.once.agent.call.settings;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.agent.call.files.Observation;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Reads which sources CMake or Meson has configured a directory for. */
final class BuildDirectories {
  record Configured(String build, String sources) {}

  private static final int MAX_SIZE = 4 << 20;
  private static final Pattern CMAKE_SOURCES =
      Pattern.compile("\nCMAKE_HOME_DIRECTORY:INTERNAL=([^\r\n]*)");

  private final ParsedFiles<String> cmake = new ParsedFiles<>(BuildDirectories::readCmake);
  private final ParsedFiles<String> meson = new ParsedFiles<>(BuildDirectories::readMeson);

  /** Adds what the answer rests on to {@code seen}. */
  Optional<Configured> at(String directory, List<Observation> seen) {
    return sourcesIn(PathNames.resolve(directory, "CMakeCache.txt"), cmake, seen)
        .or(
            () ->
                sourcesIn(PathNames.resolve(directory, "meson-info/meson-info.json"), meson, seen))
        .map(sources -> new Configured(directory, sources));
  }

  private static Optional<String> sourcesIn(
      String path, ParsedFiles<String> kind, List<Observation> seen) {
    Observation version = Observation.make(path, Observation.Aspect.VERSION);
    seen.add(version);
    return Optional.of(version)
        .filter(any -> version.status().isFile())
        .map(kind::read)
        .filter(PathNames::isAbsolute)
        .map(PathNames::tidy);
  }

  private static String readCmake(String path) {
    try {
      return CMAKE_SOURCES
          .matcher(RawText.of(RawFiles.read(path, MAX_SIZE)))
          .results()
          .map(line -> line.group(1))
          .findFirst()
          .orElse("");
    } catch (IOException e) {
      return "";
    }
  }

  private static String readMeson(String path) {
    try {
      return RawText.fromUnicode(
          new ObjectMapper()
              .readTree(RawFiles.read(path, MAX_SIZE))
              .at("/directories/source")
              .asText());
    } catch (IOException e) {
      return "";
    }
  }
}
