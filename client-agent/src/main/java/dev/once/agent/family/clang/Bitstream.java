package dev.once.agent.family.clang;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** Reads as much of LLVM's bitstream format as the start of a Clang PCH needs. */
final class Bitstream {
  /**
   * One record.
   *
   * @param positions the bit at which each operand starts
   * @param widths the bits that each operand takes
   * @param array the operands that follow those, each as a char
   */
  record Row(
      long code,
      List<Long> operands,
      List<Long> positions,
      List<Long> widths,
      String array,
      String blob) {
    boolean isEmpty() {
      return operands.isEmpty() && array.isEmpty() && blob.isEmpty();
    }
  }

  /** Decides which blocks to enter, and takes their records. */
  interface Visitor {
    boolean enters(long block);

    void visit(long block, Row record) throws IOException;
  }

  private enum Encoding {
    LITERAL,
    FIXED,
    VARIABLE,
    ARRAY,
    CHAR6,
    BLOB
  }

  private record Operand(Encoding encoding, long value) {}

  private static final int END_BLOCK = 0;
  private static final int ENTER_BLOCK = 1;
  private static final int DEFINE_ABBREVIATION = 2;
  private static final int UNABBREVIATED = 3;
  private static final int MAX_DEPTH = 4;

  private final byte[] bytes;
  private long position;

  /** Starts after the four bytes of magic. */
  Bitstream(byte[] bytes) {
    this.bytes = bytes;
    position = Integer.SIZE;
  }

  /** Reads top-level blocks until it has read one that the visitor enters. */
  void readFirst(Visitor visitor) throws IOException {
    do {
      if (fixed(2) != ENTER_BLOCK) {
        throw malformed();
      }
    } while (!readBlock(visitor, 0));
  }

  private boolean readBlock(Visitor visitor, int depth) throws IOException {
    long block = variable(8);
    long idWidth = variable(4);
    align();
    long words = fixed(32);
    if (!visitor.enters(block) || depth > MAX_DEPTH) {
      position += words * Integer.SIZE;
      return false;
    }
    List<List<Operand>> abbreviations = new ArrayList<>();
    for (long id = fixed(idWidth); id != END_BLOCK; id = fixed(idWidth)) {
      if (id == ENTER_BLOCK) {
        readBlock(visitor, depth + 1);
      } else if (id == DEFINE_ABBREVIATION) {
        abbreviations.add(readAbbreviation());
      } else if (id == UNABBREVIATED) {
        Operand number = new Operand(Encoding.VARIABLE, 6);
        visitor.visit(block, readRecord(List.of(number, new Operand(Encoding.ARRAY, 0), number)));
      } else if (id - UNABBREVIATED <= abbreviations.size()) {
        visitor.visit(block, readRecord(abbreviations.get((int) (id - UNABBREVIATED - 1))));
      } else {
        throw malformed();
      }
    }
    align();
    return true;
  }

  private List<Operand> readAbbreviation() throws IOException {
    List<Operand> operands = new ArrayList<>();
    for (long left = variable(5); left > 0; left--) {
      boolean literal = fixed(1) == 1;
      int code = literal ? 0 : (int) fixed(3);
      if (!literal && (code < 1 || code > 5)) {
        throw malformed();
      }
      Encoding encoding = Encoding.values()[code];
      operands.add(
          new Operand(
              encoding,
              literal
                  ? variable(8)
                  : encoding == Encoding.FIXED || encoding == Encoding.VARIABLE ? variable(5) : 0));
    }
    return operands;
  }

  private Row readRecord(List<Operand> abbreviation) throws IOException {
    Iterator<Operand> layout = abbreviation.iterator();
    long code = scalar(next(layout));
    List<Long> operands = new ArrayList<>();
    List<Long> positions = new ArrayList<>();
    List<Long> widths = new ArrayList<>();
    String blob = "";
    StringBuilder array = new StringBuilder();
    while (layout.hasNext()) {
      Operand operand = layout.next();
      if (operand.encoding() == Encoding.BLOB) {
        blob = blob();
      } else if (operand.encoding() == Encoding.ARRAY) {
        Operand element = next(layout);
        for (long left = length(); left > 0; left--) {
          array.append((char) Math.min(scalar(element), Character.MAX_VALUE));
        }
      } else {
        positions.add(position);
        operands.add(scalar(operand));
        widths.add(position - positions.get(positions.size() - 1));
      }
    }
    return new Row(code, operands, positions, widths, array.toString(), blob);
  }

  private static Operand next(Iterator<Operand> layout) throws IOException {
    if (!layout.hasNext()) {
      throw malformed();
    }
    return layout.next();
  }

  private long scalar(Operand operand) throws IOException {
    return switch (operand.encoding()) {
      case LITERAL -> operand.value();
      case FIXED -> fixed(operand.value());
      case VARIABLE -> variable(operand.value());
      case CHAR6 -> fixed(6);
      case ARRAY, BLOB -> throw malformed();
    };
  }

  private int length() throws IOException {
    long length = variable(6);
    if (length < 0 || length > bytes.length) {
      throw malformed();
    }
    return (int) length;
  }

  private String blob() throws IOException {
    int size = length();
    align();
    if (position / Byte.SIZE + size > bytes.length) {
      throw malformed();
    }
    String blob = new String(bytes, (int) (position / Byte.SIZE), size, ISO_8859_1);
    position += (long) size * Byte.SIZE;
    align();
    return blob;
  }

  private long fixed(long width) throws IOException {
    if (width < 1 || width > Integer.SIZE || position + width > (long) bytes.length * Byte.SIZE) {
      throw malformed();
    }
    long value = 0;
    for (int bit = 0; bit < width; bit++, position++) {
      value |= (long) (bytes[(int) (position >> 3)] >> (position & 7) & 1) << bit;
    }
    return value;
  }

  /** Chunks of this width, whose top bit says that another follows. */
  private long variable(long width) throws IOException {
    long value = 0;
    for (long shift = 0; ; shift += width - 1) {
      long chunk = fixed(width);
      value |= (chunk & ~(1L << (width - 1))) << shift;
      if (chunk >> (width - 1) == 0) {
        return value;
      }
    }
  }

  private void align() {
    position = (position + Integer.SIZE - 1) & -Integer.SIZE;
  }

  /** Overwrites 32 bits. */
  static void write(byte[] bytes, long position, long value) {
    for (int bit = 0; bit < Integer.SIZE; bit++) {
      int index = (int) ((position + bit) >> 3);
      int mask = 1 << ((position + bit) & 7);
      bytes[index] = (byte) ((value >> bit & 1) == 0 ? bytes[index] & ~mask : bytes[index] | mask);
    }
  }

  private static IOException malformed() {
    return new IOException("not a Clang PCH that Once can read");
  }
}
