package dev.once.loadtest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import java.util.SplittableRandom;

/**
 * Numbered entries whose keys and content follow from a seed.
 *
 * @param size of each entry; or {@link #MIXED}
 */
public record Payloads(long seed, int size) {
  /** Log-normal like object files: a median of 32 KiB, a mean of 100 KiB, and up to 8 MiB. */
  public static final int MIXED = 0;

  public Key key(long number) {
    return Key.of(Sha256.of(("once loadtest " + seed + " " + size + " " + number).getBytes(UTF_8)));
  }

  /** It does not compress, so what is written is what is stored. */
  public byte[] content(long number) {
    SplittableRandom random =
        new SplittableRandom(key(number).bytes().asReadOnlyByteBuffer().getLong());
    byte[] content =
        new byte
            [size != MIXED
                ? size
                : (int) Math.min(8 << 20, 1 + (32 << 10) * Math.exp(1.5 * random.nextGaussian()))];
    random.nextBytes(content);
    return content;
  }
}
