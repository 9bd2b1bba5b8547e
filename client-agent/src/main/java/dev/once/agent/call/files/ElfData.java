package dev.once.agent.call.files;

import com.google.common.io.ByteSource;
import com.google.common.io.Files;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The part of a program that holds its strings, which is a quarter of a compiler. */
final class ElfData {
  private static final String START = "\177ELF\2\1";
  private static final int HEADER_SIZE = 64;
  private static final int PROGBITS = 1;
  private static final int ALLOCATED = 2;
  private static final int EXECUTABLE = 4;

  private static final List<String> WITHOUT_STRINGS =
      List.of(".eh_frame", ".data.rel.ro", ".gcc_except_table");

  private ElfData() {}

  /** All of a file that is not 64-bit, little-endian ELF with a table of sections. */
  static ByteSource of(Path path) throws IOException {
    ByteSource file = Files.asByteSource(path.toFile());
    ByteBuffer header = read(file, 0, HEADER_SIZE);
    if (header.limit() < HEADER_SIZE
        || !RawText.of(file.slice(0, START.length()).read()).equals(START)
        || header.getLong(0x28) <= 0) {
      return file;
    }
    ByteBuffer table = read(file, header.getLong(0x28), HEADER_SIZE * header.getChar(0x3c));
    int names = HEADER_SIZE * header.getChar(0x3e);
    String allNames =
        names + HEADER_SIZE > table.limit() || table.getLong(names + 0x18) < 0
            ? ""
            : RawText.of(file.slice(table.getLong(names + 0x18), 1 << 16).read());
    List<ByteSource> sections = new ArrayList<>();
    for (int at = 0; at + HEADER_SIZE <= table.limit(); at += HEADER_SIZE) {
      long offset = table.getLong(at + 0x18);
      long size = table.getLong(at + 0x20);
      int name = table.getInt(at);
      if (WITHOUT_STRINGS.stream().noneMatch(start -> allNames.startsWith(start, name))
          && table.getInt(at + 4) == PROGBITS
          && (table.getLong(at + 8) & (ALLOCATED | EXECUTABLE)) == ALLOCATED
          && offset >= 0
          && size >= 0) {
        sections.add(file.slice(offset, size));
      }
    }
    return sections.isEmpty() ? file : ByteSource.concat(sections);
  }

  private static ByteBuffer read(ByteSource file, long offset, int size) throws IOException {
    return ByteBuffer.wrap(file.slice(offset, size).read()).order(ByteOrder.LITTLE_ENDIAN);
  }
}
