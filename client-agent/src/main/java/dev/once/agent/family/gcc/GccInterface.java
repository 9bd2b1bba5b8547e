package dev.once.agent.family.gcc;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.family.Modules;
import dev.once.agent.os.RawText;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Reads GCC's BMI, which is a 32-bit ELF file. */
final class GccInterface {
  /** It is for people, and holds the time and the working directory. GCC never reads it. */
  private static final String README = ".gnu.c++.README";

  private static final String FILE_NAMES = ".gnu.c++.olm";
  private static final Pattern IMPORT = Pattern.compile("\0(?:import|export): ([^ \0]+) ([^\0]*)");
  private static final Pattern ASSEMBLER_INPUT = Pattern.compile("(?i)\\.incbin|\\.include\\s*\"");
  private static final int HEADER_SIZE = 40;

  private final ByteBuffer elf;

  private GccInterface(byte[] content) {
    elf = ByteBuffer.wrap(content).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Its paths are as the mapper gave them. */
  static Modules.Interface parse(InputFile file) {
    byte[] content = file.read();
    String text = RawText.of(content);
    if (ASSEMBLER_INPUT.matcher(text).find()) {
      throw new Bypass(Reason.ASSEMBLER_INPUT, "in " + file.path());
    }
    try {
      if (text.startsWith("\177ELF\1\1")) {
        return new GccInterface(content).read(text);
      }
    } catch (IndexOutOfBoundsException | IllegalArgumentException e) {
      // It is cut short or damaged, and the compiler will say so.
    }
    throw new Bypass(
        Reason.MODULES, file.path() + " is not a module's interface that Once can read");
  }

  private Modules.Interface read(String text) {
    // With too many sections for the file's header, the first section has their number.
    int count = elf.getChar(48) == 0 ? size(0) : elf.getChar(48);
    int names = offset(elf.getChar(50) == 0xffff ? field(0, 6) : elf.getChar(50));
    Hasher digest = new Hasher("gcc module");
    Map<String, String> kept = new HashMap<>();
    for (int section = 1; section < count; section++) {
      int start = names + field(section, 0);
      String name = text.substring(start, text.indexOf('\0', start));
      if (name.equals(README) || name.equals(FILE_NAMES)) {
        kept.put(name, text.substring(offset(section), offset(section) + size(section)));
      }
      if (!name.equals(README)) {
        digest.add(name).add(elf.array(), offset(section), offset(section) + size(section));
      }
    }
    String readme = kept.get(README);
    if (readme == null) {
      throw new IllegalArgumentException();
    }
    List<MatchResult> imports = IMPORT.matcher(readme).results().toList();
    return new Modules.Interface(
        digest.finish(),
        imports.stream().map(line -> line.group(1)).toList(),
        imports.stream().map(line -> line.group(2)).toList(),
        sourcesIn(kept.getOrDefault(FILE_NAMES, "")));
  }

  private int field(int section, int index) {
    return elf.getInt(elf.getInt(32) + section * HEADER_SIZE + index * Integer.BYTES);
  }

  private int offset(int section) {
    return field(section, 4);
  }

  private int size(int section) {
    return field(section, 5);
  }

  /** After a checksum and a count, each name has its length, padding, its bytes and a NUL. */
  private static Optional<List<String>> sourcesIn(String section) {
    try {
      CharBuffer in = CharBuffer.wrap(section).position(Integer.BYTES);
      List<String> names = new ArrayList<>();
      for (int left = number(in); left > 0; left--) {
        int length = number(in);
        while (length > 0 && in.charAt(0) == 0) {
          in.get();
        }
        names.add(in.subSequence(0, length).toString());
        if (length > 0 && in.position(in.position() + length).get() != 0) {
          return Optional.empty();
        }
      }
      return Optional.of(names);
    } catch (IndexOutOfBoundsException | IllegalArgumentException | BufferUnderflowException e) {
      return Optional.empty();
    }
  }

  /** One byte, or if its top bit is set, a nibble and the number of further bytes less one. */
  private static int number(CharBuffer in) {
    int first = in.get();
    int value = first < 0x80 ? first : first & 0xf;
    for (int left = first < 0x80 ? 0 : (first >> 4 & 7) + 1; left > 0; left--) {
      value = value << Byte.SIZE | in.get();
    }
    return value;
  }
}
