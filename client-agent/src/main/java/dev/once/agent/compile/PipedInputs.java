package dev.once.agent.compile;

import com.google.common.collect.Iterables;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Trace;
import dev.once.agent.family.Unit;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.scan.SourceFiles;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Keeps a hidden run of a unit that was not scanned from draining a pipe among its inputs. The
 * tracer stops the run before it opens one. Where there can be no tracer, this follows every
 * include beforehand, evaluating no conditional.
 */
final class PipedInputs {
  private static final List<Effect> NAME_FILES =
      List.of(Effect.READS_FILE, Effect.TOOLCHAIN_PATH, Effect.USES_PCH, Effect.PROFILE_USE);

  /** As in {@code tracer/main.c}. */
  private static final int CANNOT_TRACE = 124;

  private static final int MET_PIPE = 125;

  private final Unit unit;
  private final SourceFiles sources;
  private final List<String> directories;
  private final Set<FileStatus.Identity> seen = new HashSet<>();
  private final Deque<String> pending = new ArrayDeque<>();

  private PipedInputs(Unit unit, SourceFiles sources, Runner runner) {
    this.unit = unit;
    this.sources = sources;
    directories = new ArrayList<>(unit.searchDirectories());
    try {
      unit.forScan(runner)
          .compiler()
          .searchPath()
          .directories()
          .forEach(directory -> directories.add(directory.name()));
    } catch (ScanAbandoned e) {
      throw unclear(e.cause());
    }
    if (unit.invocation().has(Effect.BEYOND_SCANNER)) {
      throw unclear("an option changes how headers are found");
    }
  }

  private static Bypass unclear(String cause) {
    return new Bypass(
        Reason.UNSUPPORTED_INPUT, "without a tracer, a pipe cannot be ruled out: " + cause);
  }

  /** Its runs throw {@link Bypass} rather than open a pipe. */
  static Runner guarding(Runner runner, Unit unit, SourceFiles sources) {
    return (directory, program, arguments, changes, stdin) -> {
      List<String> command = new ArrayList<>(List.of(Trace.TRACER, "--no-pipes", program));
      command.addAll(arguments);
      RunResult result = runner.askIn(directory, Trace.TRACER, command, changes, stdin);
      if (result.exitedWith(MET_PIPE)) {
        throw new Bypass(Reason.UNSUPPORTED_INPUT, "it includes a pipe", Remedy.ORDINARY_INPUT);
      }
      if (!result.exitedWith(CANNOT_TRACE)) {
        return result;
      }
      refuseIncluded(unit, sources, runner);
      return runner.askIn(directory, program, arguments, changes, stdin);
    };
  }

  /** For the files that options name, some of which even {@code -###} reads. */
  static void refuseNamed(Invocation invocation, FileView files) {
    NAME_FILES.forEach(effect -> invocation.values(effect).forEach(path -> refuse(path, files)));
  }

  private static void refuseIncluded(Unit unit, SourceFiles sources, Runner runner) {
    PipedInputs search = new PipedInputs(unit, sources, runner);
    search.lookUp(unit.invocation().source(), "");
    unit.forcedIncludes().forEach(name -> search.lookUp(name, ""));
    unit.invocation().values(Effect.FORCED_MACROS).forEach(name -> search.lookUp(name, ""));
    while (!search.pending.isEmpty()) {
      search.follow(search.pending.remove());
    }
  }

  private static FileStatus refuse(String path, FileView files) {
    FileStatus status = FileStatus.of(files.absolute(path));
    if (status.type() == FileStatus.Type.SPECIAL && !path.equals("/dev/null")) {
      throw new Bypass(
          Reason.UNSUPPORTED_INPUT, path + " is a pipe or a device", Remedy.ORDINARY_INPUT);
    }
    return status;
  }

  private void follow(String path) {
    for (Directive directive :
        sources.lexAnyway(unit.files().file(path), unit.toolchain().dialect()).directives()) {
      if (namesFileOtherwise(directive)) {
        throw unclear(path + " computes a name");
      }
      for (Token token : directive.operands()) {
        if (token.kind() == Token.Kind.HEADER_NAME && token.text().length() > 2) {
          lookUp(
              token.text().substring(1, token.text().length() - 1),
              PathNames.directoryPrefix(path));
        }
      }
    }
  }

  private static boolean namesFileOtherwise(Directive directive) {
    List<Token> operands = directive.operands();
    return !operands.isEmpty()
        && (directive.type().includes()
            ? operands.get(0).kind() != Token.Kind.HEADER_NAME
            : directive.type() == Directive.Keyword.UNSUPPORTED && operands.get(0).is("embed"));
  }

  private void lookUp(String name, String beside) {
    for (String directory : Iterables.concat(List.of(beside), directories)) {
      String path = PathNames.resolve(directory, name);
      FileStatus status = refuse(path, unit.files());
      if (status.isFile() && seen.add(status.identity())) {
        pending.add(path);
      }
    }
  }
}
