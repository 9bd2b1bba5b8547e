package dev.once.agent.preprocess.scan;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Reason;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.FileLayout;
import dev.once.agent.preprocess.lex.FileLexer;
import dev.once.agent.preprocess.lex.LexedFile;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Lexed files, shared by all units and kept by content. */
public final class SourceFiles {

  private record Content(ByteString digest, Dialect dialect) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Content that
          && digest.equals(that.digest)
          && Objects.equals(dialect, that.dialect);
    }

    @Override
    public int hashCode() {
      return digest.hashCode();
    }
  }

  private final Cache<Content, LexedFile> lexed =
      CacheMemory.LEXED_FILES.newCache((content, file) -> file.weight());

  private final Cache<List<Object>, FileLayout> layouts =
      CacheMemory.LAYOUTS.newCache((content, file) -> file.weight());

  /** Only a miss needs them, so the file is read again. */
  public FileLayout layout(Inclusion inclusion, Dialect dialect, boolean withPositions) {
    return find(
        layouts,
        List.of(new Content(inclusion.file().digest(), dialect), withPositions),
        inclusion.file(),
        bytes -> new FileLayout(bytes, inclusion.content(), dialect, withPositions));
  }

  private static <K, V> V find(
      Cache<K, V> cache, K key, InputFile file, Function<byte[], V> maker) {
    V known = cache.getIfPresent(key);
    if (known != null) {
      return known;
    }
    file.reserveMemory();
    return cache.get(key, unused -> maker.apply(file.read()));
  }

  /** For a file that the unit may not reach. */
  public LexedFile lexAnyway(InputFile file, Dialect dialect) {
    return find(
        lexed,
        new Content(file.digest(), dialect),
        file,
        bytes -> FileLexer.lex(bytes, file.digest(), dialect));
  }

  public LexedFile lex(InputFile file, Dialect dialect) {
    LexedFile result = lexAnyway(file, dialect);
    if (result.comparesFileTimes()) {
      throw new Bypass(Reason.TIME, "#pragma GCC dependency in " + file.path());
    }
    return result;
  }
}
