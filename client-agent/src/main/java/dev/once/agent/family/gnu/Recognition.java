package dev.once.agent.family.gnu;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Observation;
import dev.once.agent.family.ToolchainFiles;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Tells a compiler with an unfamiliar name by its answer to {@code -###}. */
public final class Recognition {
  private static final String SAMPLE = "once-probe.c";

  private enum Answer {
    COMPILES_C,
    /** As {@code g++} does, it takes a {@code .c} file for C++. */
    COMPILES_CXX,
    NONE
  }

  private final Pattern familiarNames;
  private final List<GnuFamily> families;
  private final ToolchainFiles toolchainFiles;

  /** By the program and the name that it is called by. */
  private final Map<List<String>, Map.Entry<Observation, Answer>> recognised =
      new ConcurrentHashMap<>();

  /** By the command too, since a compiler may need options before it answers. */
  private final Cache<List<?>, Boolean> refused =
      Caffeine.newBuilder().maximumSize(1024).executor(Runnable::run).build();

  public Recognition(
      Pattern familiarNames, List<GnuFamily> families, ToolchainFiles toolchainFiles) {
    this.familiarNames = familiarNames;
    this.families = families;
    this.toolchainFiles = toolchainFiles;
  }

  private static List<String> namesOf(Call call) {
    return List.of(call.program(), PathNames.baseName(call.arguments().get(0)));
  }

  private boolean isFamiliar(Call call) {
    return isFamiliar(call.arguments().get(0));
  }

  private boolean isFamiliar(String word) {
    return familiarNames.matcher(PathNames.baseName(word)).matches();
  }

  /** A stranger that is not asked to compile is never probed, and so stays a stranger. */
  public Invocation parse(Call call, Supplier<Invocation> parser) {
    try {
      return parser.get();
    } catch (Bypass e) {
      throw isFamiliar(call) || recognised.containsKey(namesOf(call)) ? e : unknown(call);
    }
  }

  /** As {@link Driver#recognise}. */
  public Invocation recognise(
      Call call, Invocation invocation, boolean vouched, FileView files, Runner runner) {
    if (isFamiliar(call)) {
      return invocation;
    }
    Observation program = files.version(call.program());
    Map.Entry<Observation, Answer> known = recognised.get(namesOf(call));
    if (known == null || !known.getKey().equals(program)) {
      known = Map.entry(program, ask(call, invocation, program, vouched, runner));
      recognised.put(namesOf(call), known);
    }
    boolean named =
        invocation
            .last(Effect.LANGUAGE)
            .filter(option -> !option.value().equals("none"))
            .isPresent();
    return named
        ? invocation
        : invocation.withLanguage(
            Language.ofFile(invocation.source(), known.getValue() == Answer.COMPILES_CXX)
                .orElseThrow());
  }

  private Answer ask(
      Call call, Invocation invocation, Observation program, boolean vouched, Runner runner) {
    // The rest could name files, which are not where the question is asked.
    List<String> command = new ArrayList<>(List.of(program.path()));
    for (Option option : invocation.options()) {
      if (option.name().matches("--?(target|driver-mode)=?")
          || (option.name().equals("-m") && !option.value().contains("/"))) {
        command.addAll(option.words());
      }
    }
    command.addAll(invocation.syntax().options(List.of("-###", "-c")));
    List<?> question = List.of(program, command, vouched);
    Answer answer =
        refused.getIfPresent(question) != null ? Answer.NONE : run(command, vouched, runner);
    if (answer == Answer.NONE) {
      refused.put(question, true);
      throw unknown(call);
    }
    return answer;
  }

  /**
   * A program that ignores {@code -###} compiles the sample, so it is run out of the build's way.
   */
  private Answer run(List<String> start, boolean inPlace, Runner runner) {
    try (Scratch scratch = toolchainFiles.scratch()) {
      Files.createFile(scratch.path(SAMPLE));
      List<String> command = new ArrayList<>(start);
      command.add(inPlace ? scratch.rawPath(SAMPLE) : SAMPLE);
      RunResult result =
          runner.askIn(
              inPlace ? "" : scratch.rawPath(""),
              command.get(0),
              command,
              ProbeCommand.ENVIRONMENT,
              "");
      DriverReport report = DriverReport.parse(result.stderr());
      if (report.commands().isEmpty()
          || families.stream().noneMatch(family -> family.recognises(report))) {
        return Answer.NONE;
      }
      List<String> first = report.commands().get(0);
      return first.get(0).endsWith("cc1plus")
              || Collections.indexOfSubList(first, List.of("-x", "c++")) >= 0
          ? Answer.COMPILES_CXX
          : Answer.COMPILES_C;
    } catch (IOException e) {
      throw new Bypass(
          Reason.CACHE_UNAVAILABLE, RawText.fromUnicode(String.valueOf(e.getMessage())));
    }
  }

  private Bypass unknown(Call call) {
    return new Bypass(
        Reason.UNKNOWN_COMPILER,
        call.arguments().get(0),
        call.arguments().stream().skip(1).anyMatch(this::isFamiliar)
            ? Remedy.COMPILER_NEXT
            : Remedy.NONE);
  }
}
