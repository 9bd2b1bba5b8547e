package dev.once.agent.cache.result;

import com.google.common.io.ByteArrayDataOutput;
import com.google.common.io.ByteSource;
import com.google.common.io.ByteStreams;
import com.google.common.primitives.Ints;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawFiles;
import dev.once.core.store.InvalidContentException;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * A link's files of split debug information, as one output: their number, and then for each the end
 * of its name, its size and its content. An entry can thus choose no more of a path than the form
 * of that end allows.
 */
public final class SideFiles {
  /** What GCC's and LLVM's LTO add to the name of the output. */
  public static final Pattern SUFFIX = Pattern.compile("(?:[.-]|_dwo/)\\w[\\w.+-]{0,200}\\.dwo");

  private static final int MAX_FILES = 8000;
  private static final int BLOCK = 1 << 16;

  private SideFiles() {}

  /** The output is an absolute path. */
  static InputStream open(String output, List<String> suffixes) throws IOException {
    if (suffixes.size() > MAX_FILES) {
      throw new IOException("it wrote over " + MAX_FILES + " files");
    }
    List<ByteSource> parts =
        new ArrayList<>(List.of(ByteSource.wrap(Ints.toByteArray(suffixes.size()))));
    for (String suffix : suffixes) {
      ByteArrayDataOutput head = ByteStreams.newDataOutput();
      head.writeUTF(suffix);
      head.writeLong(FileStatus.of(output + suffix).size());
      parts.add(ByteSource.wrap(head.toByteArray()));
      parts.add(
          new ByteSource() {
            @Override
            public InputStream openStream() throws IOException {
              return RawFiles.open(output + suffix);
            }
          });
    }
    return ByteSource.concat(parts).openStream();
  }

  /** The output is as the caller spelt it. */
  static void stage(InputStream stored, String output, Launcher launcher) throws IOException {
    DataInputStream in = new DataInputStream(stored);
    int count = in.readInt();
    for (int file = 0; file < count; file++) {
      String suffix = in.readUTF();
      if (count > MAX_FILES || !SUFFIX.matcher(suffix).matches()) {
        throw new InvalidContentException("the entry has other outputs than a link can");
      }
      launcher.beginOutput(
          suffix.contains("/") ? WriteMode.LINKED_WITH_DIRECTORIES : WriteMode.LINKED,
          output + suffix);
      for (long left = in.readLong(); left > 0; left -= BLOCK) {
        byte[] block = new byte[(int) Math.min(BLOCK, left)];
        in.readFully(block);
        launcher.appendOutput(block);
      }
    }
    if (in.read() >= 0) {
      throw new InvalidContentException("the entry has more than its files");
    }
  }
}
