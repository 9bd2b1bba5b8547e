package dev.once.agent.pch;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.Tiers;
import dev.once.agent.inputs.FileView;
import dev.once.agent.inputs.Hasher;
import dev.once.agent.inputs.InputFile;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.invocation.Option;
import dev.once.agent.invocation.Stage;
import dev.once.agent.key.PchUse;
import dev.once.agent.os.Descriptor;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Closure;
import dev.once.agent.scan.Unit;
import dev.once.agent.toolchain.Toolchain;
import dev.once.proto.v1.ChunkId;
import dev.once.server.store.Chunks;
import dev.once.server.store.Key;
import dev.once.server.store.Sha256;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds and identifies the precompiled headers that a unit may load. */
public final class PchFiles {
  private static final int MAX_VARIANTS = 64;

  /**
   * What reading a GCC PCH through showed.
   *
   * @param kind its first bytes, which tell the language
   */
  private record GccPch(Key bytes, String kind, boolean hasAssemblerInput) {}

  private record ClangPchFile(ClangPch start, ByteString digestWithoutTimes) {}

  private final Cache<ByteString, GccPch> gcc =
      Caffeine.newBuilder().maximumSize(1000).executor(Runnable::run).build();
  private final Cache<ByteString, ClangPchFile> clang =
      Caffeine.newBuilder().maximumSize(100).executor(Runnable::run).build();

  /** The files that come before the source. For Clang's PCH that is the file it was made from. */
  public List<String> forcedIncludes(Invocation invocation, Toolchain toolchain, FileView files) {
    List<String> headers =
        invocation.all(Effect.FORCED_INCLUDE).stream()
            .sorted(Comparator.comparing(option -> option.has(Effect.PAST_DRIVER)))
            .map(Option::value)
            .toList();
    Optional<String> pch = toolchain.isClang() ? clangPch(invocation, files) : Optional.empty();
    if (pch.isEmpty()) {
      return headers;
    }
    String original = readClang(files.file(pch.get())).start().original();
    return Stream.concat(
            Stream.of(original), headers.stream().skip(invocation.has(Effect.USES_PCH) ? 0 : 1))
        .toList();
  }

  /** Clang's driver swaps a PCH in for the first {@code -include} that has one beside it. */
  private static Optional<String> clangPch(Invocation invocation, FileView files) {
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

  /** A wrong answer does no harm, since the scan that it guides is checked against the compiler. */
  public Unit.PchSources sources(Tiers tiers) {
    return (pch, files) ->
        variantsOf(pch, files).stream()
            .flatMap(path -> PchOrigins.find(tiers, readGcc(files.file(path)).bytes()).stream())
            .map(PchOrigins.Origin::source)
            .filter(source -> files.type(source).isFile())
            .findFirst();
  }

  /** Empty if the unit meets none. With no closure, only Clang's can be known of. */
  public Optional<PchUse> identify(Unit unit, List<Closure.Precompiled> met, Tiers tiers) {
    Optional<PchUse> use =
        unit.toolchain().isClang()
            ? clangPch(unit.invocation(), unit.files())
                .map(path -> identifyClang(path, unit.files()))
            : met.isEmpty() ? Optional.empty() : Optional.of(identifyGcc(met, unit.files(), tiers));
    Stage stage = unit.invocation().stage();

    if (use.isPresent() && (stage == Stage.PRECOMPILED_HEADER || stage == Stage.PREPROCESSED)) {
      throw new Bypass(
          Reason.PRECOMPILED_HEADER, "one that is met while making another, or under -E");
    }
    return use;
  }

  private PchUse identifyClang(String path, FileView files) {
    ClangPchFile pch = readClang(files.file(path));
    Hasher digest = new Hasher("clang pch").add(pch.digestWithoutTimes());
    List<FileStatus.Identity> covered = new ArrayList<>(List.of(files.identity(path).identity()));
    for (ClangPch.Input input : pch.start().inputs()) {
      if (!files.type(input.path()).isFile() || !input.matches(files.file(input.path()).status())) {
        throw new Bypass(Reason.PRECOMPILED_HEADER, path + " is older than " + input.path());
      }
      // Clang reads them again for diagnostics and debug information.
      digest.add(files.file(input.path()).digest());
      covered.add(files.identity(input.path()).identity());
    }
    return new PchUse(digest.finish(), true, covered);
  }

  private ClangPchFile readClang(InputFile file) {
    return clang.get(
        file.digest(),
        unused ->
            read(
                file,
                in -> {
                  byte[] head = in.readNBytes(ClangPch.HEAD_SIZE);
                  ClangPch start = ClangPch.parse(head);
                  start.setTimes(head, path -> 0);
                  Hasher digest = new Hasher("bytes");
                  for (byte[] piece = head;
                      piece.length > 0;
                      piece = in.readNBytes(Chunks.MAX_SIZE)) {
                    digest.add(piece, 0, piece.length);
                  }
                  return new ClangPchFile(start, digest.finish());
                }));
  }

  private PchUse identifyGcc(List<Closure.Precompiled> met, FileView files, Tiers tiers) {
    Hasher digest = new Hasher("gcc pch");
    boolean known = true;
    for (Closure.Precompiled candidate : met) {
      List<GccPch> variants = new ArrayList<>();
      variantsOf(candidate.path(), files).forEach(path -> variants.add(readGcc(files.file(path))));
      // GCC takes the first that fits, in the directory's own order, which matters only within a
      // language.
      variants.sort(Comparator.comparing(GccPch::kind));
      digest.add(candidate.path()).add(variants.size());
      for (GccPch variant : variants) {
        Optional<ByteString> origin =
            PchOrigins.find(tiers, variant.bytes()).map(PchOrigins.Origin::key);
        if (origin.isEmpty() && variant.hasAssemblerInput()) {
          throw new Bypass(Reason.ASSEMBLER_INPUT, "in " + candidate.path());
        }
        digest.add(origin.orElse(variant.bytes().bytes()));
        known &= origin.isPresent() && variants.size() == 1;
      }
    }
    return new PchUse(digest.finish(), known, List.of());
  }

  private static List<String> variantsOf(String path, FileView files) {
    if (!files.type(path).isDirectory()) {
      return List.of(path);
    }
    files.version(path);
    try (Descriptor directory = RawFiles.open(files.absolute(path));
        Stream<Path> entries = Files.list(directory.alias())) {
      List<String> variants =
          entries
              .limit(MAX_VARIANTS + 1)
              .map(entry -> path + "/" + RawText.fromUnicode(entry.getFileName().toString()))
              .toList();
      if (variants.size() > MAX_VARIANTS) {
        throw new Bypass(Reason.TOO_LARGE, path);
      }
      return variants;
    } catch (IOException e) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, path + ": " + e.getMessage());
    }
  }

  private GccPch readGcc(InputFile file) {
    return gcc.get(
        file.digest(),
        unused ->
            read(
                file,
                in -> {
                  List<ChunkId> chunks = new ArrayList<>();
                  String kind = "";
                  String text = "";
                  boolean assemblerInput = false;
                  for (byte[] chunk = in.readNBytes(Chunks.MAX_SIZE);
                      chunk.length > 0;
                      chunk = in.readNBytes(Chunks.MAX_SIZE)) {
                    kind = chunks.isEmpty() ? RawText.of(Arrays.copyOf(chunk, 8)) : kind;
                    chunks.add(Chunks.identify(chunk));
                    text = text.substring(Math.max(0, text.length() - 8)) + RawText.of(chunk);
                    assemblerInput |=
                        Stream.of(".incbin", ".include", ".INCBIN", ".INCLUDE")
                            .anyMatch(text::contains);
                  }
                  return new GccPch(PchOrigins.keyFor(chunks), kind, assemblerInput);
                }));
  }

  private interface Reader<T> {
    T read(InputStream in) throws IOException;
  }

  /** What is read is remembered under the file's digest, so it must be that content. */
  private static <T> T read(InputFile file, Reader<T> reader) {
    try (DigestInputStream in = new DigestInputStream(RawFiles.open(file.path()), Sha256.start())) {
      T result = reader.read(in);
      if (!Arrays.equals(in.getMessageDigest().digest(), file.digest().toByteArray())) {
        throw new IOException("changed while it was read");
      }
      return result;
    } catch (IOException e) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, file.path() + ": " + e.getMessage());
    }
  }
}
