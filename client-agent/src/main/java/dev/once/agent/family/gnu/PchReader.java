package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.os.RawFiles;
import dev.once.core.store.Sha256;
import java.io.IOException;
import java.io.InputStream;
import java.security.DigestInputStream;
import java.util.Arrays;

/** Makes something of a PCH's bytes. */
public interface PchReader<T> {
  T read(InputStream in) throws IOException;

  /** What is read is remembered under the file's digest, so it must be that content. */
  static <T> T readWhole(InputFile file, PchReader<T> reader) {
    try (DigestInputStream in = new DigestInputStream(RawFiles.open(file.path()), Sha256.start())) {
      T result = reader.read(in);
      if (!Arrays.equals(in.getMessageDigest().digest(), file.digest().toByteArray())) {
        throw new IOException("changed while it was read");
      }
      return result;
    } catch (IOException e) {
      throw new Bypass(
          Reason.PRECOMPILED_HEADER, file.path() + ": " + e.getMessage(), Remedy.WITHOUT_PCH);
    }
  }
}
