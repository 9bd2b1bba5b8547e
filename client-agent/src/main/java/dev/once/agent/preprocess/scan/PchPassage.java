package dev.once.agent.preprocess.scan;

import dev.once.agent.call.files.InputFile;
import dev.once.agent.os.FileStatus;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import java.util.List;
import java.util.Optional;

/**
 * Takes a walk through a PCH in Microsoft's form, and then past the text that the PCH stands for.
 */
final class PchPassage {
  /** Ends the part of the walk that is inside the PCH. */
  private static final class Reached extends RuntimeException {
    private static final long serialVersionUID = 1;

    Reached() {
      super(null, null, false, false);
    }
  }

  private final DirectiveWalk walk;
  private final HeaderFinder finder;
  private final ScanInput unit;
  private final PchStop stop;
  private Optional<FileStatus.Identity> lastHeader = Optional.empty();

  /** That of the PCH's source, or -1 outside the PCH. */
  private int depth = -1;

  PchPassage(DirectiveWalk walk, HeaderFinder finder, ScanInput unit, PchStop stop) {
    this.walk = walk;
    this.finder = finder;
    this.unit = unit;
    this.stop = stop;
  }

  /** Returns the index of the source's first directive that counts, or -1 if none of it does. */
  int pass() {
    OpenFile source = walk.current();
    lastHeader = stop.header().map(name -> identify(walk.findForced(name)));
    readPch();
    walk.returnTo(source);
    List<String> forced = unit.forcedIncludes();
    for (int i = 0; i < forced.size() && lastHeader.isPresent(); i++) {
      if (isLast(walk.findForced(forced.get(i)))) {
        forced.subList(i + 1, forced.size()).forEach(walk::includeForced);
        return 0;
      }
    }
    return skip(source);
  }

  private void readPch() {
    Optional<String> other = stop.source().get();
    other.ifPresent(name -> walk.enter(finder.source(name), "", false));
    depth = walk.current().depth;
    try {
      unit.forcedIncludes().forEach(walk::includeForced);
      if (other.isEmpty() && !stop.isMade() && stop.header().isPresent()) {
        walk.includeForced(stop.header().get());
      } else {
        walk.runDirectives(walk.current(), 0);
      }
    } catch (Reached e) {
      // The rest of its source is no part of it.
    } finally {
      depth = -1;
    }
  }

  /**
   * Conditionals are skipped like all else, but Clang obeys each definition and looks for each
   * header.
   */
  private int skip(OpenFile source) {
    List<Directive> directives = source.content.directives();
    for (int i = 0; i < directives.size(); i++) {
      Directive directive = directives.get(i);
      source.line = directive.line();
      if (directive.type() == Directive.Keyword.DEFINE) {
        walk.run(directive, source);
      } else if (lastHeader.isEmpty()
          ? directive.type() == Directive.Keyword.PRAGMA && isStop(directive.operands())
          : directive.type() == Directive.Keyword.INCLUDE && isLast(walk.findIncluded(directive))) {
        return i + 1;
      }
    }
    if (stop.isMade() && lastHeader.isEmpty()) {
      return -1;
    }
    throw new ScanAbandoned("the source does not reach the end of its precompiled header");
  }

  /** Whether a header that is only looked for is there decides whether the compile fails. */
  private FileStatus.Identity identify(HeaderFinder.Found found) {
    walk.noteHasInclude(Optional.of(found));
    return unit.files().identity(found.name()).identity();
  }

  private boolean isLast(HeaderFinder.Found found) {
    boolean isLast = lastHeader.equals(Optional.of(identify(found)));
    walk.closure()
        .oddities()
        .add(new Closure.Oddity(found.name(), isLast ? "ends the PCH" : "is skipped"));
    return isLast;
  }

  private static boolean isStop(List<Token> pragma) {
    return !pragma.isEmpty() && pragma.get(0).is("hdrstop");
  }

  void noteIncluded(InputFile file) {
    if (depth >= 0 && lastHeader.equals(Optional.of(file.status().identity()))) {
      throw new Reached();
    }
  }

  void notePragma(List<Token> pragma, OpenFile file) {
    if (file.depth == depth && lastHeader.isEmpty() && isStop(pragma)) {
      throw new Reached();
    }
  }
}
