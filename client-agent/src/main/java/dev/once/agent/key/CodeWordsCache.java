package dev.once.agent.key;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.protobuf.ByteString;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.os.RawText;

/** The words of files, kept by content, since most units share their headers. */
public final class CodeWordsCache {
  private static final long MAX_WORDS = 400_000;

  private final Cache<ByteString, CodeWords> known =
      Caffeine.newBuilder()
          .maximumWeight(MAX_WORDS)
          .<ByteString, CodeWords>weigher((digest, words) -> words.size())
          .executor(Runnable::run)
          .build();

  CodeWords of(InputFile file) {
    return known.get(file.digest(), unused -> CodeWords.of(RawText.of(file.read())));
  }
}
