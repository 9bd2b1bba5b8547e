package dev.once.agent.family.clang;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.gnu.PchReader;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.core.store.Chunks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the PCHs that builds give to Clang, once for each content. */
public final class PchFiles {
  private record PchFile(ClangPch start, ByteString digestWithoutTimes) {}

  private final Cache<ByteString, PchFile> known = CacheMemory.newSoftCache(100);

  /** The file that was compiled to make it. */
  public String sourceOf(String path, Invocation invocation, FileView files) {
    return PathNames.resolve(
        ClangPch.baseDirectory(invocation, files), read(files.file(path)).start().original());
  }

  /**
   * That file again, if it is named from the working directory and only one above the PCH leads to
   * it.
   */
  Optional<String> sourceOfForeign(String path, FileView files) {
    ClangPch pch = read(files.file(path)).start();
    if (!PathNames.isFromOwnDirectory(pch.original()) || holdsIn(pch, files.absolute(""), files)) {
      return Optional.empty();
    }
    return Stream.iterate(
            files.realPath(path).orElse("/"), above -> !above.equals("/"), PathNames::parent)
        .filter(directory -> holdsIn(pch, directory, files))
        .findFirst()
        .map(directory -> PathNames.seenFrom(directory, pch.original()));
  }

  private static boolean holdsIn(ClangPch pch, String directory, FileView files) {
    return pch.inputs().stream()
        .filter(input -> PathNames.isFromOwnDirectory(input.path()))
        .allMatch(
            input ->
                input.matches(files.version(PathNames.seenFrom(directory, input.path())).status()));
  }

  /** Whether an option that it was made with mentions a time macro. */
  public boolean definesTime(String path, FileView files) {
    String options = read(files.file(path)).start().options();
    return options.contains("__TIME") || options.contains("__DATE__");
  }

  /** Throws {@link Bypass} if Clang would find it stale. */
  public PchUse identify(String path, Invocation invocation, FileView files) {
    String base = ClangPch.baseDirectory(invocation, files);
    PchFile pch = read(files.file(path));
    Hasher digest = new Hasher("clang pch").add(pch.digestWithoutTimes());
    List<FileStatus.Identity> covered = new ArrayList<>(List.of(files.identity(path).identity()));
    for (ClangPch.Input input : pch.start().inputs()) {
      String name = PathNames.resolve(base, input.path());
      if (!files.type(name).isFile() || !input.matches(files.file(name).status())) {
        throw new Bypass(
            Reason.PRECOMPILED_HEADER, path + " is older than " + name, Remedy.REBUILD_PCH);
      }
      // Clang reads them again for diagnostics and debug information.
      digest.add(files.file(name).digest());
      covered.add(files.identity(name).identity());
    }
    return new PchUse(digest.finish(), true, covered);
  }

  private PchFile read(InputFile file) {
    return known.get(
        file.digest(),
        unused ->
            PchReader.readWhole(
                file,
                in -> {
                  byte[] head = in.readNBytes(ClangPch.HEAD_SIZE);
                  ClangPch start = ClangPch.parse(head);
                  if (!start.imports().isEmpty()) {
                    throw new IOException("the PCH is chained to another");
                  }
                  start.setTimes(head, path -> 0);
                  Hasher digest = new Hasher("bytes");
                  for (byte[] piece = head;
                      piece.length > 0;
                      piece = in.readNBytes(Chunks.MAX_SIZE)) {
                    digest.add(piece, 0, piece.length);
                  }
                  return new PchFile(start, digest.finish());
                }));
  }
}
