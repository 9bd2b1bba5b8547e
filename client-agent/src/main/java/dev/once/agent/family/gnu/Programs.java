package dev.once.agent.family.gnu;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Observation;
import dev.once.agent.family.ToolchainFiles;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Digests the programs and files that make up one toolchain. */
final class Programs {
  private static final Pattern LIBRARY =
      Pattern.compile("(?m)^\t(?:\\S+ => )?(.+) \\(0x\\p{XDigit}+\\)$");

  /**
   * These differ between machines that are otherwise alike, and do not shape a compiler's output.
   */
  private static final Pattern SYSTEM_RUNTIME =
      Pattern.compile("(ld-.*|linux-(vdso|gate)|lib(c|m|dl|rt|pthread))\\.so.*");

  private static final Pattern NAMES_LOADER = Pattern.compile("/ld[-.6]");

  private final FileView files;
  private final ToolchainFiles toolchainFiles;
  private final Runner runner;
  private final Set<FileStatus.Identity> added = new HashSet<>();
  private final List<String> paths = new ArrayList<>();
  private final Hasher digest = new Hasher("programs");

  Programs(FileView files, ToolchainFiles toolchainFiles, Runner runner) {
    this.files = files;
    this.toolchainFiles = toolchainFiles;
    this.runner = runner;
  }

  ByteString digest() {
    return digest.finish();
  }

  /** Absolute, of all that the digest covers. */
  List<String> paths() {
    return paths;
  }

  boolean isNative(String path) {
    return start(path).startsWith("\177ELF");
  }

  /** Adds a program with the shared libraries that it would load for this caller. */
  void addProgram(String path) {
    if (addFile(path) && isNative(path) && NAMES_LOADER.matcher(start(path)).find()) {
      // This is what ldd does. The option is for a loader that ignores the variable.
      RunResult trace =
          runner.ask(path, List.of(path, "--version"), List.of("LD_TRACE_LOADED_OBJECTS=1"), "");
      if (!trace.succeeded()) {
        throw new Bypass(Reason.UNKNOWN_COMPILER, path + ": " + trace.complaint());
      }
      LIBRARY
          .matcher(RawText.of(trace.stdout()))
          .results()
          .map(match -> match.group(1))
          .filter(library -> !SYSTEM_RUNTIME.matcher(PathNames.baseName(library)).matches())
          .forEach(this::addFile);
    }
  }

  /** Returns false if it was added before, or is not there. */
  boolean addFile(String path) {
    Observation file = files.version(path);
    if (!file.status().isFile() || !added.add(file.status().identity())) {
      return false;
    }
    try {
      digest.add(toolchainFiles.digestOf(file));
      paths.add(file.path());
    } catch (IOException e) {
      throw unreadable(path, e);
    }
    return true;
  }

  private String start(String path) {
    try (InputStream in = RawFiles.open(files.absolute(path))) {
      return RawText.of(in.readNBytes(4096));
    } catch (IOException e) {
      throw unreadable(path, e);
    }
  }

  private static Bypass unreadable(String path, IOException e) {
    return new Bypass(Reason.UNKNOWN_COMPILER, path + ": " + e.getMessage());
  }
}
