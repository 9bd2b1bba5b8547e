package dev.once.endtoend.harness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.once.core.store.Sha256;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The differential harness. Every compile runs twice on the same files, bare and through Once, and
 * must give the same status, stdout, stderr, and written files with their modes.
 *
 * <p>Commands are shell, with {@code $CC} and {@code $CXX} for the compilers and {@code $TOP} for
 * the project's directory.
 */
public final class Project {
  private record Written(String mode, String content) {}

  private record Saved(FileTime changed, Written file) {}

  public final Path top;
  private final Machine machine;
  private final Family family;
  private String exports = "";
  private String lastCommand = "";
  private Set<String> lastWritten = Set.of();
  private Machine.Ran lastRun;

  public Project(Machine machine, Family family) {
    this.machine = machine;
    this.family = family;
    top =
        Path.of(machine.succeed("once clear >/dev/null; mktemp -d \"$HOME/project-XXXX\"").strip());
  }

  public Project write(String name, String content) {
    Machine.write(top.resolve(name), content);
    return this;
  }

  /** Sets variables for every later command, as the shell's {@code export} takes them. */
  public Project export(String assignments) {
    exports += "export " + assignments + "; ";
    return this;
  }

  public String sh(String script) {
    return machine.succeed(top, variables("") + script);
  }

  public Machine.Ran lastRun() {
    return lastRun;
  }

  public void hits(String command) {
    expect("hit", command);
  }

  public void misses(String command) {
    expect("miss", command);
  }

  /** Misses, and waits until the result is under its code key too. */
  public void missesAndFiles(String command) {
    misses(command);
    sh("once flush");
  }

  public void bypasses(String reason, String command) {
    expect(reason, command);
  }

  /** Misses, and then hits once the outputs have been deleted. */
  public void caches(String command) {
    misses(command);
    hitsAgain();
  }

  public void linkHits(String command) {
    expect("link hit", command);
  }

  public void linkMisses(String command) {
    expect("link miss", command);
  }

  /** As {@link #caches}, for a link. */
  public void cachesLink(String command) {
    linkMisses(command);
    lastWritten.forEach(name -> top.resolve(name).toFile().delete());
    linkHits(command);
  }

  public void hitsAgain() {
    lastWritten.forEach(name -> top.resolve(name).toFile().delete());
    hits(lastCommand);
  }

  /** Runs through Once alone, for outputs that no two runs of the compiler agree on. */
  public String outcomeOf(String command) {
    machine.zeroStats();
    lastRun = machine.run(top, variables("once") + command);
    JsonNode stats = machine.stats();
    assertThat(stats.get("scan_disagreements").asInt()).as(machine::log).isZero();
    List<String> outcomes = new ArrayList<>(Collections.nCopies(stats.get("hits").asInt(), "hit"));
    outcomes.addAll(Collections.nCopies(stats.get("misses").asInt(), "miss"));
    outcomes.addAll(Collections.nCopies(stats.get("link_hits").asInt(), "link hit"));
    outcomes.addAll(Collections.nCopies(stats.get("link_misses").asInt(), "link miss"));
    stats.get("uncacheable_reasons").fieldNames().forEachRemaining(outcomes::add);
    return String.join(" ", outcomes);
  }

  /** A count for the last compile alone. */
  public long count(String name) {
    return machine.count(name);
  }

  private void expect(String outcome, String command) {
    String actual = compare(command);
    assertThat(actual)
        .as(
            () ->
                command
                    + "\n"
                    + lastRun.err()
                    + machine.succeed("tail -3 \"$ONCE_DIR/once.log\" || true"))
        .isEqualTo(outcome);
  }

  /** Returns "hit", "miss", "link hit", "link miss", or the reason for a bypass. */
  public String compare(String command) {
    try {
      Map<String, Saved> original = snapshot();
      Machine.Ran bare = machine.run(top, variables("") + command);
      Map<String, Written> expected = writtenSince(original);
      undo(expected.keySet(), original);

      Map<String, Saved> restored = snapshot();
      String outcome = outcomeOf(command);
      Map<String, Written> actual = writtenSince(restored);
      assertThat(lastRun).as(command).isEqualTo(bare);
      assertThat(actual.keySet()).as(command).isEqualTo(expected.keySet());
      expected.forEach(
          (name, file) ->
              assertThat(comparable(name, actual.get(name)))
                  .as("%s from %s", name, command)
                  .isEqualTo(comparable(name, file)));
      lastCommand = command;
      lastWritten = actual.keySet();
      return outcome;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private String variables(String launcher) {
    return "export LAUNCHER=%s CC='%1$s %s' CXX='%1$s %s' TOP='%s'; "
            .formatted(launcher, family.cc, family.cxx, top)
        + exports;
  }

  /** Leaves out the promise's exceptions, and keeps a failure's message short. */
  private static String comparable(String name, Written file) {
    // GCC's BMIs, SARIF files and listings hold the time or a temporary name.
    String content =
        name.matches(".*\\.(gcm|sarif|lst)")
            ? file.content().replaceAll("[\\d/-]{10}[ T][\\d:]{8}|/cc\\w{6}\\.s", "")
            : file.content();
    // nvcc's objects name a temporary file, and a COFF object has the time in its second word.
    content =
        content
            .replaceAll("tmpxft_\\p{XDigit}{8}", "")
            .replaceFirst("(?s)^(d\206..)(?!\0\0\0\0)....", "$1time");
    if (name.endsWith(".d")) {
      return file.mode() + " " + content.replaceAll(" \\\\\n +", " ");
    }
    return file.mode()
        + (name.matches(".*\\.[gp]ch(/.*)?")
            ? ""
            : " "
                + content.length()
                + " "
                + HexFormat.of().formatHex(Sha256.of(content.getBytes(ISO_8859_1))));
  }

  private Map<String, Saved> snapshot() throws IOException {
    Map<String, Saved> files = new TreeMap<>();
    try (Stream<Path> paths =
        Files.find(
            top,
            Integer.MAX_VALUE,
            (Path path, BasicFileAttributes status) -> status.isRegularFile())) {
      for (Path path : paths.toList()) {
        Written file =
            new Written(
                PosixFilePermissions.toString(Files.getPosixFilePermissions(path)),
                Files.readString(path, ISO_8859_1));
        files.put(
            top.relativize(path).toString(),
            new Saved((FileTime) Files.getAttribute(path, "unix:ctime"), file));
      }
    }
    return files;
  }

  private Map<String, Written> writtenSince(Map<String, Saved> before) throws IOException {
    Map<String, Saved> after = snapshot();
    Map<String, Written> written = new TreeMap<>();
    before.keySet().stream()
        .filter(name -> !after.containsKey(name))
        .forEach(name -> written.put(name, new Written("deleted", "")));
    after.forEach(
        (name, now) -> {
          if (!now.equals(before.get(name))) {
            written.put(name, now.file());
          }
        });
    return written;
  }

  private void undo(Set<String> names, Map<String, Saved> original) throws IOException {
    for (String name : names) {
      Path path = top.resolve(name);
      Saved saved = original.get(name);
      if (saved == null) {
        Files.delete(path);
      } else {
        Files.writeString(path, saved.file().content(), ISO_8859_1);
        Files.setPosixFilePermissions(path, PosixFilePermissions.fromString(saved.file().mode()));
      }
    }
  }
}
