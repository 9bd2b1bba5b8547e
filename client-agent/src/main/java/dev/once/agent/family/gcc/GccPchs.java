package dev.once.agent.family.gcc;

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
import dev.once.agent.family.ExplicitPchs;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.Unit;
import dev.once.agent.family.gnu.PchReader;
import dev.once.agent.os.Descriptor;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.core.store.Chunks;
import dev.once.proto.v1.ChunkId;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** GCC tries a {@code .gch} file, or each file in such a directory, in place of a header. */
final class GccPchs implements ExplicitPchs {
  private static final int MAX_VARIANTS = 64;

  /**
   * What reading a GCC PCH through showed.
   *
   * @param kind its first bytes, which tell the language
   */
  private record GccPch(ByteString bytes, String kind, boolean hasAssemblerInput) {}

  private final PchOrigins origins;
  private final Cache<ByteString, GccPch> known = CacheMemory.newSoftCache(1000);

  GccPchs(PchOrigins origins) {
    this.origins = origins;
  }

  @Override
  public List<String> forcedIncludes(Invocation invocation, FileView files) {
    return invocation.forcedIncludes();
  }

  @Override
  public Optional<String> sourceOf(String pch, FileView files) {
    return variantsOf(pch, files).stream()
        .flatMap(path -> origins.find(read(files.file(path)).bytes()).stream())
        .map(PchOrigins.Origin::source)
        // A relative name holds in other checkouts too.
        .map(
            source ->
                source.startsWith(files.absolute(""))
                    ? source.substring(files.absolute("").length())
                    : source)
        .filter(source -> files.type(source).isFile())
        .findFirst();
  }

  @Override
  public Optional<PchUse> identify(Unit unit, List<Closure.Precompiled> met) {
    return met.isEmpty() ? Optional.empty() : Optional.of(identify(met, unit.files()));
  }

  private PchUse identify(List<Closure.Precompiled> met, FileView files) {
    Hasher digest = new Hasher("gcc pch");
    boolean quotable = true;
    for (Closure.Precompiled candidate : met) {
      List<GccPch> variants = new ArrayList<>();
      variantsOf(candidate.path(), files).forEach(path -> variants.add(read(files.file(path))));
      // GCC takes the first that fits, in the directory's own order, which matters only within a
      // language.
      variants.sort(Comparator.comparing(GccPch::kind));
      digest.add(candidate.path()).add(variants.size());
      for (GccPch variant : variants) {
        Optional<ByteString> origin = origins.find(variant.bytes()).map(PchOrigins.Origin::key);
        if (origin.isEmpty() && variant.hasAssemblerInput()) {
          throw new Bypass(Reason.ASSEMBLER_INPUT, "in " + candidate.path(), Remedy.WITHOUT_PCH);
        }
        digest.add(origin.orElse(variant.bytes()));
        quotable &= origin.isPresent() && variants.size() == 1;
      }
    }
    return new PchUse(digest.finish(), quotable, List.of());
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
        throw new Bypass(Reason.TOO_LARGE, path, Remedy.WITHOUT_PCH);
      }
      return variants;
    } catch (IOException e) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, path + ": " + e.getMessage(), Remedy.WITHOUT_PCH);
    }
  }

  private GccPch read(InputFile file) {
    return known.get(
        file.digest(),
        unused ->
            PchReader.readWhole(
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
                  return new GccPch(PchOrigins.digestOf(chunks), kind, assemblerInput);
                }));
  }

  @Override
  public boolean areLoadedByPreprocessor() {
    return true;
  }

  @Override
  public boolean needDebugInfo() {
    return true;
  }
}
