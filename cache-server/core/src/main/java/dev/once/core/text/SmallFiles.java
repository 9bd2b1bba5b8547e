package dev.once.core.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.CharStreams;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import org.apache.commons.io.input.XmlStreamReader;

/** Files that are read and replaced whole, with errors that name the file and the cause. */
public final class SmallFiles {
  private SmallFiles() {}

  public static byte[] read(Path file, int maxSize) throws IOException {
    byte[] content;
    try (InputStream in = Files.newInputStream(file)) {
      content = in.readNBytes(maxSize + 1);
    } catch (IOException e) {
      throw new IOException("cannot read " + file + ": " + cause(e), e);
    }
    if (content.length > maxSize) {
      throw new IOException(file + " is larger than " + ByteSize.format(maxSize));
    }
    return content;
  }

  /** For a file that people write. */
  public static String readText(Path file, int maxSize) throws IOException {
    return decode(read(file, maxSize));
  }

  /**
   * UTF-8, or the encoding that a byte-order mark names, since Windows editors add one or save
   * UTF-16. That is also XML's rule, hence the reader. A byte that does not fit becomes U+FFFD.
   */
  public static String decode(byte[] content) throws IOException {
    return CharStreams.toString(
        XmlStreamReader.builder().setByteArray(content).setCharset(UTF_8).get());
  }

  /** All or nothing. It keeps the file's owner and mode, and follows a link to it. */
  public static void replace(Path file, byte[] content) throws IOException {
    try {
      boolean exists = Files.exists(file);
      Path target = exists ? file.toRealPath() : file;
      Path draft = target.resolveSibling(target.getFileName() + ".new");
      Files.deleteIfExists(draft);
      if (exists) {
        Files.copy(target, draft, StandardCopyOption.COPY_ATTRIBUTES);
      }
      Files.write(
          draft,
          content,
          StandardOpenOption.CREATE,
          StandardOpenOption.TRUNCATE_EXISTING,
          StandardOpenOption.SYNC);
      Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new IOException("cannot write " + file + ": " + cause(e), e);
    }
  }

  /** Java gives only the file's name as the message of the commonest faults. */
  public static String cause(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "No such file or directory";
    } else if (e instanceof AccessDeniedException) {
      return "Permission denied";
    } else if (e instanceof java.nio.file.FileAlreadyExistsException) {
      return "A file is in the way";
    }
    return String.valueOf(
        e instanceof FileSystemException named ? named.getReason() : e.getMessage());
  }
}
