package dev.once.agent.family.clang;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Modules;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Clang finds BMIs by its options, which name each one or the directories that hold them. */
final class ClangModules implements Modules {
  private static final String NAMED_FILE = "-fmodule-file=";
  private static final Pattern MODULE_NAME =
      Pattern.compile("[A-Za-z_$\\x80-\\xff][\\w$.:\\x80-\\xff]*");
  private static final Pattern PATH = Pattern.compile("[ -\\xff]*[./][ -\\xff]+");
  private static final Pattern ASSEMBLER_INPUT =
      Pattern.compile(
          "(?i)\\.incbin|\\.include\\s*\\\\?\"|(\"|\\\\[nt])\\s*\\.(macro|irp)|asm_*\\s*\\(\\s*\\(");

  private final Cache<ByteString, Interface> known = CacheMemory.newSoftCache(4096);

  /**
   * Clang's own kind of module is built unasked, and a header unit's file has no name before it.
   */
  static void refuseUnnamed(Invocation invocation) {
    if (invocation.has(Effect.ENABLES_MODULES)) {
      throw new Bypass(Reason.MODULES, "-fmodules");
    }
    for (String value : invocation.valuesOf(NAMED_FILE)) {
      if (!value.contains("=")) {
        throw new Bypass(
            Reason.MODULES, NAMED_FILE + value + " has no module's name", Remedy.NAME_MODULE);
      }
    }
  }

  /** Recent versions write a BMI beside the object even if they are not asked to. */
  static Map<Role, Destination> outputs(Invocation invocation) {
    if (invocation.language() != Language.CXX_MODULE
        || invocation.stage() == Stage.MODULE_INTERFACE
        || invocation.stage() == Stage.PREPROCESSED) {
      return Map.of();
    }
    if (invocation.stage() != Stage.OBJECT) {
      throw new Bypass(Reason.MODULES, "a module's interface with -S or -fsyntax-only");
    }
    String path =
        invocation
            .lastValue("-fmodule-output=")
            .orElseGet(
                () ->
                    PathNames.withExtension(
                        invocation.output().orElse(invocation.source()), ".pcm"));
    return Map.of(
        Role.ROLE_MODULE_INTERFACE,
        new Destination(path, WriteMode.REPLACE, invocation.has(Effect.MODULE_OUTPUT)));
  }

  @Override
  public Optional<Layout> layoutOf(Unit unit) {
    Invocation invocation = unit.invocation();
    return invocation.has(Effect.FINDS_MODULES)
            || invocation.language() == Language.PRECOMPILED_MODULE
        ? Optional.of(new Options(invocation, unit.files()))
        : Optional.empty();
  }

  /** It checks their sizes, and puts their checksums into debug information. */
  @Override
  public boolean rereadsSources() {
    return true;
  }

  private final class Options implements Layout {
    private final Invocation invocation;
    private final FileView files;

    Options(Invocation invocation, FileView files) {
      this.invocation = invocation;
      this.files = files;
    }

    @Override
    public String mapping() {
      return "";
    }

    @Override
    public List<String> pathsOf(String module) {
      return Stream.concat(
              invocation.valuesOf(NAMED_FILE).stream()
                  .filter(value -> value.startsWith(module + "="))
                  .map(value -> value.substring(module.length() + 1)),
              invocation.valuesOf("-fprebuilt-module-path=").stream()
                  .map(
                      directory -> PathNames.resolve(directory, module.replace(':', '-') + ".pcm")))
          .toList();
    }

    @Override
    public Interface read(String path) {
      InputFile file = files.file(path);
      return known.get(file.digest(), unused -> parse(file, files));
    }

    @Override
    public Optional<Destination> destinationOf(String module) {
      return Optional.empty();
    }

    /** It would have to be named by an option, and that is refused. */
    @Override
    public void requireNoHeaderUnits(Collection<String> headers) {}
  }

  private static Interface parse(InputFile file, FileView files) {
    ClangPch start;
    try {
      start = ClangPch.parse(file.read());
    } catch (IOException e) {
      throw new Bypass(Reason.MODULES, file.path() + ": " + e.getMessage());
    }
    for (ClangPch.Input input : start.inputs()) {
      if (input.seconds() != 0) {
        throw new Bypass(Reason.MODULES, file.path() + " records the times of its files");
      }
      if (files.type(input.path()).isFile()
          && ASSEMBLER_INPUT.matcher(RawText.of(files.file(input.path()).read())).find()) {
        throw new Bypass(Reason.ASSEMBLER_INPUT, "in " + file.path());
      }
    }
    List<String> strings =
        start.imports().stream().flatMap(record -> stringsIn(record, file).stream()).toList();
    return new Interface(
        file.digest(),
        strings.stream().filter(MODULE_NAME.asMatchPredicate()).toList(),
        strings.stream().filter(PATH.asMatchPredicate()).toList(),
        Optional.of(start.inputs().stream().map(ClangPch.Input::path).toList()));
  }

  /**
   * Since Clang 20 each import is a record, whose blob is the name. Before, one array had them all,
   * among numbers that differ from version to version; so this takes whatever could be a string.
   */
  private static List<String> stringsIn(Bitstream.Row record, InputFile file) {
    if (!record.blob().isEmpty()) {
      if (!MODULE_NAME.matcher(record.blob()).matches()) {
        throw new Bypass(
            Reason.MODULES, file.path() + " imports something other than a named module");
      }
      return List.of(record.blob());
    }
    List<String> strings = new ArrayList<>();
    String array = record.array();
    for (int at = 0; at < array.length(); at++) {
      if (array.charAt(at) > 0 && at + array.charAt(at) < array.length()) {
        strings.add(array.substring(at + 1, at + 1 + array.charAt(at)));
      }
    }
    return strings;
  }
}
