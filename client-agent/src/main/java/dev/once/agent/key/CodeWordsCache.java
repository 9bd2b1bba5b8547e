package dev.once.agent.key;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.protobuf.ByteString;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.os.RawText;

/** The words of files, kept by content, since most units share their headers. */
public final class CodeWordsCache {

  private final Cache<ByteString, CodeWords> known =
      CacheMemory.CODE_WORDS.newCache((digest, words) -> 200 + 24 * words.size());

  CodeWords of(InputFile file) {
    return known.get(file.digest(), unused -> CodeWords.of(RawText.of(file.read())));
  }
}
