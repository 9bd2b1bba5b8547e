package dev.once.agent.key;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.once.agent.call.Call;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.call.settings.SettingsLoader;
import dev.once.agent.family.Unit;
import dev.once.agent.family.gnu.CommandLineParser;
import dev.once.agent.family.gnu.GnuVariables;
import dev.once.agent.os.Environment;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Scanner;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.core.store.Key;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A checkout on disk, whose calls are planned for a Clang that has no macros and is never run. */
final class Checkout {
  final Path top;
  private final List<String> variables = new ArrayList<>();
  private String compiler = "clang 1";
  private int columns;

  Checkout(Path parent) {
    try {
      top = Files.createTempDirectory(parent, "checkout").toRealPath();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    write(".git/HEAD", "")
        .write("src/m.c", "#include \"v.h\"\nint v = V;\n")
        .write("src/v.h", "#define V 1\n");
  }

  Checkout write(String name, String content) {
    try {
      Files.createDirectories(top.resolve(name).getParent());
      Files.writeString(top.resolve(name), content, ISO_8859_1);
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Checkout export(String assignment) {
    variables.add(assignment.replace("$TOP", top.toString()));
    return this;
  }

  Checkout upgradeCompiler() {
    compiler = "clang 2";
    return this;
  }

  Checkout widenTerminal() {
    columns += 80;
    return this;
  }

  /** The command's words are split at blanks, and {@code $TOP} is the checkout. */
  Planned plan(String command) {
    List<String> arguments =
        List.of(("cc -c " + command).replace("$TOP", top.toString()).split(" "));
    Environment environment =
        new Environment(
            Stream.concat(variables.stream(), Stream.of("XDG_CONFIG_DIRS=/nonexistent")).toList());
    Call call =
        new Call(
            "cc",
            arguments,
            top.toString(),
            environment,
            new Call.Terminal(columns > 0, columns, columns, columns, false));
    Settings settings = new SettingsLoader().load(environment, call.directory());
    FileView files = new FileView(call.directory(), new FileDigests());
    Invocation invocation = CommandLineParser.parse(arguments, settings.optionHints(), files);
    Unit unit =
        new Unit(call, invocation, GnuVariables.ALL, Sample.toolchain(compiler), List.of(), files);
    Location location =
        new Location(
            RootFinder.find(invocation, call.directory(), environment, settings),
            call.directory(),
            call.directory());
    Closure closure = new Scanner(new SourceFiles()).scan(unit.forScan(null));
    return new Planned(
        unit,
        new UnitKeys(unit, location, unit.family().outputs(unit), settings, false, null),
        closure);
  }

  record Planned(Unit unit, UnitKeys keys, Closure closure) {
    KeySet content() {
      return keys.content(keys.summarise(closure), Optional.empty());
    }

    Key key(Binding binding) {
      return content().keyFor(binding).orElseThrow();
    }

    List<String> lines(Binding binding) {
      return content().inputs(binding).stream().flatMap(KeyInputs::lines).toList();
    }
  }
}
