package dev.once.agent.preprocess.scan;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.FileLayout;
import dev.once.agent.preprocess.lex.FileLexer;
import dev.once.agent.preprocess.lex.LexedFile;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Lexed files, shared by all units and kept by content. */
public final class SourceFiles {
  private static final long MAX_BYTES = 96 << 20;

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
      Caffeine.newBuilder()
          .maximumWeight(MAX_BYTES)
          .<Content, LexedFile>weigher((content, file) -> file.weight())
          .executor(Runnable::run)
          .build();

  private final Cache<List<Object>, FileLayout> layouts =
      Caffeine.newBuilder()
          .maximumWeight(MAX_BYTES / 4)
          .<List<Object>, FileLayout>weigher((content, file) -> file.weight())
          .executor(Runnable::run)
          .build();

  /** Only a miss needs them, so the file is read again. */
  public FileLayout layout(Inclusion inclusion, Dialect dialect, boolean withPositions) {
    return layouts.get(
        List.of(new Content(inclusion.file().digest(), dialect), withPositions),
        unused ->
            new FileLayout(inclusion.file().read(), inclusion.content(), dialect, withPositions));
  }

  /** For a file that the unit may not reach. */
  public LexedFile lexAnyway(InputFile file, Dialect dialect) {
    return lexed.get(
        new Content(file.digest(), dialect),
        unused -> FileLexer.lex(file.read(), file.digest(), dialect));
  }

  public LexedFile lex(InputFile file, Dialect dialect) {
    LexedFile result = lexAnyway(file, dialect);
    if (result.comparesFileTimes()) {
      throw new Bypass(Reason.TIME, "#pragma GCC dependency in " + file.path());
    }
    return result;
  }
}
