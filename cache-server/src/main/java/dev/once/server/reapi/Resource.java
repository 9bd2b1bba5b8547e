package dev.once.server.reapi;

import dev.once.core.store.InvalidContentException;
import dev.once.proto.reapi.Digest;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A blob as ByteStream names it. Instances share their blobs, so that part is passed over. */
record Resource(Digest digest, boolean compressed) {
  private static final int MAX_LENGTH = 2000;
  private static final String BLOB = "(blobs|compressed-blobs/zstd)/([0-9a-f]{64})/(\\d{1,18})";
  private static final Pattern TO_READ = Pattern.compile("(?:^|/)" + BLOB + "\\z");
  private static final Pattern TO_WRITE =
      Pattern.compile("(?:^|/)uploads/[^/]+/" + BLOB + "(?:/|\\z)");

  static Resource toRead(String name) throws InvalidContentException {
    return parse(TO_READ, name, "");
  }

  static Resource toWrite(String name) throws InvalidContentException {
    return parse(TO_WRITE, name, "uploads/UUID/");
  }

  private static Resource parse(Pattern form, String name, String start)
      throws InvalidContentException {
    Matcher parts = form.matcher(name);
    if (name.length() > MAX_LENGTH || !parts.find()) {
      throw new InvalidContentException(
          "the resource must be [INSTANCE/]"
              + start
              + "blobs/SHA256/SIZE, or have compressed-blobs/zstd for blobs");
    }
    return new Resource(
        Digest.newBuilder()
            .setHash(parts.group(2))
            .setSizeBytes(Long.parseLong(parts.group(3)))
            .build(),
        !parts.group(1).equals("blobs"));
  }
}
