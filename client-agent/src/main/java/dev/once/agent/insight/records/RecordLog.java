package dev.once.agent.insight.records;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.core.disclosure.SharedRecords;
import dev.once.proto.v1.CompileRecord;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A cache directory's records: a line of Base64 for each, in two files of bounded size. Several
 * agents can append to it, and a line that was cut short costs only itself.
 */
final class RecordLog {
  private static final long MAX_FILE_SIZE = 24 << 20;
  private static final long TAIL_SIZE = 2 << 20;

  private final Path file;
  private final Path older;

  RecordLog(Path directory) {
    file = directory.resolve("records-1");
    older = directory.resolve("records-1.old");
  }

  /** The log's two files stay within a twentieth of the cache's limit. */
  void append(List<CompileRecord> records, long cacheLimit) throws IOException {
    StringBuilder lines = new StringBuilder();
    records.forEach(
        record ->
            lines.append('\n').append(Base64.getEncoder().encodeToString(record.toByteArray())));
    try (FileChannel out =
        FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
      out.write(ByteBuffer.wrap(lines.toString().getBytes(ISO_8859_1)));
      if (out.size() > Math.min(MAX_FILE_SIZE, cacheLimit / 40)) {
        Files.move(file, older, StandardCopyOption.ATOMIC_MOVE);
      }
    }
  }

  /** The oldest first. */
  <T> T read(Function<Stream<CompileRecord>, T> reader) throws IOException {
    try (Stream<String> first = lines(older);
        Stream<String> second = lines(file)) {
      return reader.apply(Stream.concat(first, second).flatMap(line -> parse(line).stream()));
    }
  }

  void forEach(Consumer<CompileRecord> reader) throws IOException {
    read(
        records -> {
          records.forEach(reader);
          return true;
        });
  }

  /** The last few thousand, which are quick to read. */
  List<CompileRecord> tail() throws IOException {
    List<CompileRecord> records = new ArrayList<>();
    long left = TAIL_SIZE;
    for (Path part : List.of(file, older)) {
      try (InputStream in = Files.newInputStream(part)) {
        in.skipNBytes(Math.max(0, Files.size(part) - left));
        byte[] end = in.readNBytes((int) left);
        left -= end.length;
        // The first line is empty, or has been cut.
        records.addAll(
            0,
            new String(end, ISO_8859_1)
                .lines()
                .skip(1)
                .flatMap(line -> parse(line).stream())
                .toList());
      } catch (NoSuchFileException | EOFException e) {
        // The log is young, or another agent is starting a new file.
      }
    }
    return records;
  }

  @SuppressWarnings("StreamResourceLeak") // The caller closes it.
  private static Stream<String> lines(Path part) throws IOException {
    try {
      return Files.lines(part, ISO_8859_1);
    } catch (NoSuchFileException e) {
      return Stream.empty();
    }
  }

  private static CompileRecord withoutOthersValues(CompileRecord record) {
    return record.getComparedOnServer() && !record.getHidesValues()
        ? record.toBuilder()
            .clearCauses()
            .addAllCauses(SharedRecords.of(record).getCausesList())
            .build()
        : record;
  }

  private static Optional<CompileRecord> parse(String line) {
    try {
      return Optional.of(CompileRecord.parseFrom(Base64.getDecoder().decode(line)))
          .filter(record -> !record.getBuild().isEmpty())
          .map(RecordLog::withoutOthersValues);
    } catch (IllegalArgumentException | InvalidProtocolBufferException e) {
      return Optional.empty();
    }
  }
}
