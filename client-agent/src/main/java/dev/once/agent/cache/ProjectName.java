package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.files.Checkouts;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.os.Environment;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * Names a build before its first compile, alike in every checkout: by the project's top build file,
 * and by the variables that tell one job of it from another. It only leads to a guess.
 */
public final class ProjectName {
  private static final List<String> BUILD_FILES =
      List.of("CMakeLists.txt", "meson.build", "configure.ac", "configure", "Makefile");
  private static final List<String> VARIABLES =
      List.of(
          "CC", "CXX", "GITHUB_JOB", "CI_JOB_NAME", "BUILDKITE_LABEL", "CIRCLE_JOB", "JOB_NAME");
  private static final int MAX_SIZE = 4 << 20;

  private ProjectName() {}

  /** For the checkout that a command runs in. */
  static Optional<ByteString> around(Settings settings) {
    String root = settings.get(Setting.SOURCE_ROOT);
    String directory = settings.workingDirectory();
    if (root.isEmpty() && PathNames.isAbsolute(directory)) {
      root = Checkouts.around(directory, settings.environment()).orElse(directory);
    }
    return of(root, settings.environment());
  }

  /** Empty if the root is, or has no such file. */
  static Optional<ByteString> of(String root, Environment environment) {
    return ofBuildFile(root)
        .map(file -> new Hasher("job").add(file).add(environment.assignments(VARIABLES)).finish());
  }

  /** The same for all its jobs. */
  public static Optional<ByteString> ofBuildFile(String root) {
    for (String name : root.isEmpty() ? List.<String>of() : BUILD_FILES) {
      String path = PathNames.resolve(root, name);
      if (FileStatus.of(path).isFile()) {
        try {
          byte[] text = RawFiles.read(path, MAX_SIZE);
          return Optional.of(new Hasher("project").add(text, 0, text.length).finish());
        } catch (IOException e) {
          break;
        }
      }
    }
    return Optional.empty();
  }
}
