package dev.once.agent.family.clang;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.family.ExplicitPchs;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.Unit;
import dev.once.agent.family.gnu.PchReader;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.server.store.Chunks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Clang loads the one PCH that the command line leads to, and checks the files that it lists. */
final class ClangPchs implements ExplicitPchs {
  private record PchFile(ClangPch start, ByteString digestWithoutTimes) {}

  private final Cache<ByteString, PchFile> known =
      Caffeine.newBuilder().maximumSize(100).executor(Runnable::run).build();

  @Override
  public List<String> forcedIncludes(Invocation invocation, FileView files) {
    List<String> headers = invocation.forcedIncludes();
    Optional<String> pch = find(invocation, files);
    if (pch.isEmpty()) {
      return headers;
    }
    String original =
        PathNames.resolve(
            ClangPch.baseDirectory(invocation, files),
            read(files.file(pch.get())).start().original());
    return Stream.concat(
            Stream.of(original), headers.stream().skip(invocation.has(Effect.USES_PCH) ? 0 : 1))
        .toList();
  }

  /** Clang's driver swaps a PCH in for the first {@code -include} that has one beside it. */
  private static Optional<String> find(Invocation invocation, FileView files) {
    List<String> found = new ArrayList<>(invocation.values(Effect.USES_PCH));
    List<Option> forced =
        invocation.all(Effect.FORCED_INCLUDE).stream()
            .filter(option -> !option.has(Effect.PAST_DRIVER))
            .toList();
    for (int i = 0; i < forced.size(); i++) {
      String header = forced.get(i).value();
      Optional<String> beside =
          Stream.of(header + ".pch", header + ".gch")
              .filter(path -> files.type(path).exists())
              .findFirst();
      if (beside.isPresent() && (i > 0 || !files.type(beside.get()).isFile())) {
        throw new Bypass(
            Reason.PRECOMPILED_HEADER,
            beside.get() + " is a directory, or is not for the first -include");
      }
      beside.ifPresent(found::add);
    }
    if (found.size() > 1) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "more than one");
    }
    return found.stream().findFirst();
  }

  @Override
  public Optional<String> sourceOf(String pch, FileView files) {
    return Optional.empty();
  }

  @Override
  public Optional<PchUse> identify(Unit unit, List<Closure.Precompiled> met) {
    return find(unit.invocation(), unit.files())
        .map(
            path ->
                identify(
                    path, ClangPch.baseDirectory(unit.invocation(), unit.files()), unit.files()));
  }

  private PchUse identify(String path, String base, FileView files) {
    PchFile pch = read(files.file(path));
    Hasher digest = new Hasher("clang pch").add(pch.digestWithoutTimes());
    List<FileStatus.Identity> covered = new ArrayList<>(List.of(files.identity(path).identity()));
    for (ClangPch.Input input : pch.start().inputs()) {
      String name = PathNames.resolve(base, input.path());
      if (!files.type(name).isFile() || !input.matches(files.file(name).status())) {
        throw new Bypass(Reason.PRECOMPILED_HEADER, path + " is older than " + name);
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

  @Override
  public boolean areLoadedByPreviews() {
    return false;
  }

  @Override
  public boolean needDebugInfo() {
    return false;
  }
}
