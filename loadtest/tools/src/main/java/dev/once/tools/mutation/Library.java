package dev.once.tools.mutation;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Call;
import dev.once.tools.process.Commands;
import dev.once.tools.process.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The corpora, laid out as one checkout, from which a unit takes the files that it reads. */
final class Library implements AutoCloseable {
  private static final Pattern INCLUDED =
      Pattern.compile("(?m)^(?:\\.+|Note: including file:) +(.+)$");
  private static final Pattern STANDARD =
      Pattern.compile(".*/c\\+\\+/(?:[\\d.]+/)?(?:\\w+-\\w+-linux-gnu/)?(.+)");

  private final Scratch scratch = new Scratch();
  private final Map<Path, Source> sources = new ConcurrentHashMap<>();

  Library() throws IOException {}

  /** The kernel is unpacked under the given directory, unless an earlier run has done that. */
  void stock(Set<Corpus> corpora, Path unpacked) throws IOException {
    for (Corpus corpus : corpora) {
      Path link = scratch.path.resolve(corpus.place);
      if (!Files.exists(link)) {
        Files.createDirectories(link.getParent());
        Files.createSymbolicLink(
            link, corpus == Corpus.KERNEL ? kernel(unpacked) : Path.of(corpus.installed));
      }
    }
    Files.createDirectories(scratch.path.resolve("src"));
    for (Unit unit : Unit.ALL) {
      if (!unit.code().isEmpty()) {
        for (Map.Entry<String, String> file : unit.sources().entrySet()) {
          Files.writeString(scratch.path.resolve(file.getKey()), file.getValue(), ISO_8859_1);
        }
      }
    }
  }

  private static Path kernel(Path unpacked) throws IOException {
    Path kernel = unpacked.resolve("linux").toAbsolutePath();
    if (!Files.isDirectory(kernel)) {
      Path partial = Files.createTempDirectory(Files.createDirectories(unpacked), "linux");
      List<String> tar =
          new ArrayList<>(List.of("tar", "-xf", Corpus.KERNEL.installed, "--strip-components=1"));
      Stream.of("include", "lib", "scripts", "tools/arch", "tools/include", "tools/lib")
          .forEach(part -> tar.add("linux-source-6.1/" + part));
      String unused = Commands.output(new ProcessBuilder(tar).directory(partial.toFile()));
      Files.move(partial, kernel);
    }
    return kernel;
  }

  /** A unit's sources and headers, by their names in a checkout. The C library stays outside. */
  NavigableMap<String, Source> filesOf(Recipe recipe, Cache cache) throws IOException {
    NavigableMap<String, Source> files = new TreeMap<>();
    for (String name : recipe.unit().sources().keySet()) {
      files.put(name, read(name));
    }
    Cache.Exit exit = cache.run(new Call(scratch.path, List.of(), recipe.listingHeaders()));
    for (Matcher line = INCLUDED.matcher(exit.err()); line.find(); ) {
      Path header = Path.of(line.group(1)).normalize();
      Matcher standard = STANDARD.matcher(header.toString());
      if (!header.isAbsolute()) {
        files.put(header.toString(), read(line.group(1)));
      } else if (standard.matches() && recipe.unit().options().contains("-Istd")) {
        files.put("std/" + standard.group(1), read(line.group(1)));
      }
    }
    return files;
  }

  private Source read(String name) throws IOException {
    Path origin = scratch.path.resolve(name).toRealPath();
    Source source = sources.get(origin);
    if (source == null) {
      source = new Source(origin, Files.readString(origin, ISO_8859_1));
      sources.put(origin, source);
    }
    return source;
  }

  @Override
  public void close() throws IOException {
    scratch.close();
  }
}
