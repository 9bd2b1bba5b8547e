package dev.once.server.reapi;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.proto.reapi.Digest;
import dev.once.proto.reapi.DigestFunction;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** Checks digests, and makes the store's keys of them. */
final class Digests {
  static final Digest EMPTY =
      Digest.newBuilder().setHash(HexFormat.of().formatHex(Sha256.of(new byte[0]))).build();

  private static final Pattern HASH = Pattern.compile("[0-9a-f]{64}");

  private Digests() {}

  static void checkFunction(DigestFunction function) throws InvalidContentException {
    if (function == DigestFunction.UNRECOGNIZED) {
      throw new InvalidContentException("only SHA-256 is supported");
    }
  }

  static void check(Digest digest) throws InvalidContentException {
    if (!HASH.matcher(digest.getHash()).matches() || digest.getSizeBytes() < 0) {
      throw new InvalidContentException("a digest is a SHA-256 in lower-case hex, and a size");
    }
  }

  static boolean isEmpty(Digest digest) {
    return digest.getSizeBytes() == 0 && digest.getHash().equals(EMPTY.getHash());
  }

  static String name(Digest digest) {
    return digest.getHash() + "/" + digest.getSizeBytes();
  }

  static Key blobKey(Digest digest) throws InvalidContentException {
    check(digest);
    return Key.of(Sha256.of(name(digest).getBytes(UTF_8)));
  }

  /** Without an instance it is the action's own hash, which {@code once purge --key} then takes. */
  static Key actionKey(String instance, Digest action) throws InvalidContentException {
    check(action);
    return Key.of(
        instance.isEmpty()
            ? HexFormat.of().parseHex(action.getHash())
            : Sha256.of((action.getHash() + instance).getBytes(UTF_8)));
  }
}
