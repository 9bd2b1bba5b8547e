package dev.once.tools.mutation;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.once.tools.differential.Operation;
import dev.once.tools.differential.Replay;
import dev.once.tools.differential.Script;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Writes a file as it came, but for some splices, which are in order. */
record Rewrite(String name, Source source, List<Splice> splices) implements Operation {
  /** A script spells out a file below this size, and cuts a bigger one from its origin. */
  private static final int SMALL = 4096;

  private String join(BiFunction<Integer, Integer, String> kept, UnaryOperator<String> added) {
    StringBuilder all = new StringBuilder();
    int done = 0;
    for (Splice splice : splices) {
      all.append(kept.apply(done, splice.start())).append(added.apply(splice.wording().text()));
      done = splice.end();
    }
    return all.append(kept.apply(done, source.text.length())).toString();
  }

  String text() {
    return join(source.text::substring, added -> added);
  }

  @Override
  public void apply(Replay replay) throws IOException {
    Path file = replay.resolve(name);
    Files.createDirectories(file.getParent());
    Files.writeString(file, replay.expand(text()) + replay.saltFor(name), ISO_8859_1);
  }

  @Override
  public String shell() {
    String origin = Script.quote(source.origin.toString());
    String pieces =
        source.text.length() < SMALL
            ? print(text())
            : join(
                (from, to) -> "  head -c %d %s | tail -c +%d\n".formatted(to, origin, from + 1),
                Rewrite::print);
    return "vacate %s; {\n%s} >%1$s".formatted(Script.path(name), pieces);
  }

  /** A shell's strings cannot hold every byte. */
  private static String print(String bytes) {
    StringBuilder escaped = new StringBuilder();
    bytes
        .chars()
        .forEach(
            c ->
                escaped.append(
                    c == '\n' || (c >= ' ' && c <= '~' && c != '\\')
                        ? Character.toString(c)
                        : "\\x%02x".formatted(c)));
    return "  printf %b " + Script.quote(escaped.toString()) + "\n";
  }

  @Override
  public Stream<String> parts() {
    return splices.stream().map(Rewrite::place);
  }

  @Override
  public Operation without(Set<String> parts) {
    return new Rewrite(
        name, source, splices.stream().filter(splice -> !parts.contains(place(splice))).toList());
  }

  private static String place(Splice splice) {
    return splice.file() + ":" + splice.start();
  }
}
