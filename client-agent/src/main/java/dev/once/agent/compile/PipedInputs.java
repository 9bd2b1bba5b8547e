package dev.once.agent.compile;

import com.google.common.collect.Iterables;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.Unit;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.scan.SourceFiles;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Looks for a pipe among the inputs of a unit that was not scanned, before a hidden run drains it.
 * No conditional is evaluated, so this follows every include that is written out, as far as the
 * caller's own directories go.
 */
final class PipedInputs {
  private static final List<Effect> NAME_FILES =
      List.of(Effect.READS_FILE, Effect.TOOLCHAIN_PATH, Effect.USES_PCH, Effect.PROFILE_USE);

  private final Unit unit;
  private final SourceFiles sources;
  private final List<String> directories;
  private final Set<FileStatus.Identity> seen = new HashSet<>();
  private final Deque<String> pending = new ArrayDeque<>();

  private PipedInputs(Unit unit, SourceFiles sources) {
    this.unit = unit;
    this.sources = sources;
    directories = unit.searchDirectories();
  }

  /** For the files that options name, some of which even {@code -###} reads. */
  static void refuseNamed(Invocation invocation, FileView files) {
    NAME_FILES.forEach(effect -> invocation.values(effect).forEach(path -> refuse(path, files)));
  }

  static void refuseIncluded(Unit unit, SourceFiles sources) {
    PipedInputs search = new PipedInputs(unit, sources);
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
      throw new Bypass(Reason.UNSUPPORTED_INPUT, path + " is a pipe or a device");
    }
    return status;
  }

  private void follow(String path) {
    for (Directive directive :
        sources.lexAnyway(unit.files().file(path), unit.toolchain().dialect()).directives()) {
      for (Token token : directive.operands()) {
        if (token.kind() == Token.Kind.HEADER_NAME && token.text().length() > 2) {
          lookUp(
              token.text().substring(1, token.text().length() - 1),
              PathNames.directoryPrefix(path));
        }
      }
    }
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
