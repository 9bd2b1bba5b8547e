package dev.once.agent.preprocess.scan;

import static java.util.Objects.requireNonNull;

import dev.once.agent.call.WorkingMemory;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.os.FileStatus;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.LexedFile;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.macro.Expander;
import dev.once.agent.preprocess.macro.MacroContext;
import dev.once.agent.preprocess.macro.MacroTable;
import dev.once.agent.preprocess.scan.HeaderFinder.Found;
import dev.once.agent.preprocess.scan.Inclusion.Outcome;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** One pass over a unit's directives. */
final class DirectiveWalk {
  /** The compilers' own limit is 200. */
  private static final int MAX_DEPTH = 198;

  private static final int MAX_INCLUSIONS = 200_000;

  private static final int BYTES_PER_INCLUSION = 200;
  private static final int COMMAND_LINE = -1;

  /** All that a name leads to. Most includes are of a name that was met before. */
  private record Met(InputFile file, LexedFile content, int number, OnceOnly.State once) {}

  private final ScanInput unit;
  private final SourceFiles sources;
  private final Dialect dialect;
  private final Closure closure = new Closure();
  private final HeaderFinder finder;
  private final OnceOnly onceOnly;
  private final MacroTable macros;
  private final CompilerBuiltins builtins;
  private final MacroContext context;
  private final Deque<OpenFile> open = new ArrayDeque<>();
  private final Map<FileStatus.Identity, Integer> fileNumbers = new HashMap<>(1024);
  private final Map<String, Met> met = new HashMap<>(1024);

  /** Counts the code and the directives that have had an effect. */
  private int effects;

  private final boolean keepsSteps;
  private final PragmaEffects pragmas;
  private final Optional<PchPassage> passage;

  DirectiveWalk(
      ScanInput unit,
      SearchPath path,
      SourceFiles sources,
      boolean keepsSteps,
      boolean obeysOptionPragmas) {
    this.keepsSteps = keepsSteps;
    this.unit = unit;
    this.sources = sources;
    dialect = unit.compiler().dialect();
    finder = new HeaderFinder(unit, path, closure, open);
    onceOnly = new OnceOnly(unit.follows(ScanRule.ONCE_BY_TEXT_AND_TIME));
    macros = new MacroTable(unit.compiler().predefinedMacros());
    builtins = new CompilerBuiltins(unit.compiler(), this);
    context = new MacroContext(macros, builtins, dialect);
    pragmas =
        new PragmaEffects(unit, macros, onceOnly, closure.optionPragmas(), obeysOptionPragmas);
    passage = unit.pchStop().map(stop -> new PchPassage(this, finder, unit, stop));
  }

  Set<String> questions() {
    return builtins.questions();
  }

  OpenFile current() {
    return open.element();
  }

  String source() {
    return unit.invocation().source();
  }

  Closure walk() {
    if (passage.isEmpty()) {
      return walkAfter(List.of());
    }
    start();
    int first = passage.get().pass();
    if (first >= 0) {
      runDirectives(current(), first);
    }
    return closure;
  }

  /** Leaves the files that were opened after this one. */
  void returnTo(OpenFile file) {
    while (!current().equals(file)) {
      open.pop();
    }
  }

  /** As if the unit began with includes of these operands, in a file in the working directory. */
  Closure walkAfter(List<String> headers) {
    start();
    Found here = new Found("", "", false, HeaderFinder.NOT_FROM_SEARCH);
    for (String operand : headers) {
      HeaderName name =
          new HeaderName(operand.substring(1, operand.length() - 1), operand.startsWith("<"));
      includeLeading(
          operand,
          0,
          () ->
              finder
                  .find(name, here, false, false)
                  .ifPresent(found -> include(found, name.text(), false)));
    }
    unit.forcedIncludes().forEach(name -> includeLeading("", 0, () -> includeForced(name)));
    List<Directive> leading = leadingDirectives();
    for (int i = 0; i < leading.size(); i++) {
      Directive directive = leading.get(i);
      closure.trail().add(0, i);
      includeLeading(
          directive.operands().get(0).text(),
          directive.line(),
          () -> runInclude(directive, current()));
    }
    runDirectives(current(), leading.size());
    return closure;
  }

  /**
   * Runs the first leading includes, then runs them again as a unit does after a PCH of them.
   * Returns how many of them, from the first, did nothing the second time.
   */
  int countSuppressed(int count) {
    start();
    List<Runnable> includes = new ArrayList<>();
    unit.forcedIncludes().forEach(name -> includes.add(() -> includeForced(name)));
    leadingDirectives().forEach(directive -> includes.add(() -> runInclude(directive, current())));
    includes.stream().limit(count).forEach(Runnable::run);
    int before = effects;
    int suppressed = 0;
    for (; suppressed < Math.min(count, includes.size()); suppressed++) {
      includes.get(suppressed).run();
      if (effects > before) {
        break;
      }
    }
    return suppressed;
  }

  Closure closure() {
    return closure;
  }

  private List<Directive> leadingDirectives() {
    return current().content.directives().stream()
        .takeWhile(
            directive ->
                directive.type() == Directive.Keyword.INCLUDE
                    && directive.codeBefore() == 0
                    && directive.operands().size() == 1
                    && directive.operands().get(0).kind() == Token.Kind.HEADER_NAME)
        .toList();
  }

  private void includeLeading(String spelling, int line, Runnable include) {
    int first = closure.inclusions().size();
    current().line = line;
    include.run();
    closure
        .leadingIncludes()
        .add(
            new LeadingInclude(
                spelling,
                line,
                first,
                closure.inclusions().size(),
                closure.hasIncludes().size(),
                closure.trail().size()));
  }

  private void start() {
    applyMacroOptions(false);
    applyMacroOptions(true);
    enter(finder.source(source()), "", false);
    unit.invocation().values(Effect.FORCED_MACROS).forEach(this::includeForced);
    unit.compiler().implicitHeader().ifPresent(this::includeIfFound);
  }

  private void includeIfFound(String name) {
    finder
        .find(new HeaderName(name, true), current().location, false, false)
        .ifPresent(found -> include(found, name, false));
  }

  private void applyMacroOptions(boolean pastDriver) {
    for (Option option : unit.invocation().options()) {
      if (option.has(Effect.PAST_DRIVER) != pastDriver) {
        continue;
      }
      String text = option.value();
      if (option.has(Effect.DEFINE)) {
        int equals = text.indexOf('=');
        define(
            Macro.parse(
                equals < 0
                    ? text + " 1"
                    : text.substring(0, equals) + " " + text.substring(equals + 1),
                dialect),
            COMMAND_LINE,
            0);
      } else if (option.has(Effect.UNDEFINE)) {
        undefine(Macro.parse(text, dialect).name(), COMMAND_LINE, 0);
      }
    }
  }

  Found findForced(String name) {
    return finder.findForced(name).orElseThrow(() -> new ScanAbandoned(name + " was not found"));
  }

  void includeForced(String name) {
    Found found = findForced(name);
    finder.endOfPrecompiledHeaders();
    include(found, name, false);
  }

  private void include(Found found, String spelling, boolean imported) {
    if (open.size() > MAX_DEPTH || closure.inclusions().size() >= MAX_INCLUSIONS) {
      throw new ScanAbandoned(
          "includes nest deeper than " + MAX_DEPTH + " or number over " + MAX_INCLUSIONS);
    }
    if (enter(found, spelling, imported)) {
      runDirectives(current(), 0);
      open.pop();
    }
    if (passage.isPresent()) {
      passage.get().noteIncluded(unit.files().file(found.name()));
    }
  }

  private Met meet(String name) {
    Met known = met.get(name);
    if (known == null) {
      InputFile file = unit.files().file(name);
      LexedFile content = sources.lex(file, dialect);
      Integer earlier = fileNumbers.putIfAbsent(file.status().identity(), fileNumbers.size());
      known =
          new Met(
              file,
              content,
              earlier == null ? fileNumbers.size() - 1 : earlier,
              onceOnly.stateOf(file, content));
      met.put(name, known);
    }
    return known;
  }

  boolean enter(Found found, String spelling, boolean imported) {
    Met file = meet(found.name());
    LexedFile content = file.content();
    // Keyed in case a macro hides a once pragma, which takes code to do.
    boolean likeEarlier = content.hasCode() && file.once().wasEntered();
    boolean entered = file.once().enter(imported);
    Inclusion inclusion =
        new Inclusion(
            found.name(),
            file.file(),
            content,
            !entered
                ? Outcome.SKIPPED
                : isEmptiedByGuard(content) ? Outcome.GUARDED : Outcome.ENTERED,
            found.system() || (!open.isEmpty() && current().system),
            open.size(),
            file.number(),
            likeEarlier);
    WorkingMemory.keep(BYTES_PER_INCLUSION, "its includes");
    closure.inclusions().add(inclusion);
    closure
        .sites()
        .add(
            new Closure.Site(
                open.isEmpty() ? 0 : current().inclusion,
                open.isEmpty() ? 0 : current().line,
                spelling,
                closure.definitions().size()));
    if (inclusion.outcome() == Outcome.ENTERED || open.isEmpty()) {
      open.push(new OpenFile(found, inclusion, closure.inclusions().size() - 1, open.size()));
      return true;
    }
    return false;
  }

  private boolean isEmptiedByGuard(LexedFile content) {
    return content.guard().isPresent() && context.isDefined(content.guard().get());
  }

  void runDirectives(OpenFile file, int first) {
    List<Directive> directives = file.content.directives();
    for (int i = first; ; i++) {
      closure.trail().add(file.inclusion, i);
      effects += file.content.hasCodeBefore(i) ? 1 : 0;
      if (i == directives.size()) {
        return;
      }
      Directive directive = directives.get(i);
      file.line = directive.line();
      context.spend(1);
      if (directive.type() == Directive.Keyword.PRAGMA) {
        closure.trail().markPragma();
      }
      if (directive.type().opensGroup()) {
        while (!isTaken(file.content, i)) {
          i = file.content.endOfBranch(i);
        }
      } else if (directive.type().continuesGroup()) {
        while (directives.get(i).type() != Directive.Keyword.ENDIF) {
          i = file.content.endOfBranch(i);
        }
      } else if (directive.type() == Directive.Keyword.CODE) {
        runCode(file, i);
      } else {
        run(directive, file);
      }
    }
  }

  private void runCode(OpenFile file, int index) {
    List<Token> code = file.content.directives().get(index).operands();
    if (context.decide(file.content, index, () -> !Pragmas.in(code, context, dialect).isEmpty())) {
      Pragmas.in(code, context, dialect).forEach(pragma -> runPragma(pragma, file));
    }
  }

  private boolean isTaken(LexedFile content, int index) {
    Directive directive = content.directives().get(index);
    current().line = directive.line();
    boolean taken =
        switch (directive.type()) {
          case IF, ELIF -> context.isTrue(content, index);
          case IFDEF, ELIFDEF -> context.isDefined(nameIn(directive));
          case IFNDEF, ELIFNDEF -> !context.isDefined(nameIn(directive));
          default -> true;
        };
    noteStep(directive, taken);
    return taken;
  }

  private void noteStep(Directive directive, boolean taken) {
    if (keepsSteps) {
      closure
          .steps()
          .add(
              new Closure.Step(
                  current().inclusion, directive, taken, closure.definitions().size()));
    }
  }

  private static String nameIn(Directive directive) {
    if (directive.operands().isEmpty() || !directive.operands().get(0).isIdentifier()) {
      throw new ScanAbandoned("a directive lacks a macro's name");
    }
    return directive.operands().get(0).text();
  }

  void run(Directive directive, OpenFile file) {
    switch (directive.type()) {
      case DEFINE ->
          define(requireNonNull(directive.macro()), file.inclusion, directive.codeBefore());
      case UNDEF -> undefine(nameIn(directive), file.inclusion, directive.codeBefore());
      case INCLUDE, INCLUDE_NEXT, IMPORT -> runInclude(directive, file);
      case PRAGMA -> {
        noteStep(directive, true);
        runPragma(directive.operands(), file);
      }
      case LINE, LINE_MARKER -> {
        file.renumbered = true;
        LineMarkers.fileNamedIn(new Expander(directive.operands(), context).rest())
            .ifPresent(closure.lineFiles()::add);
      }
      case ERROR -> throw new ScanAbandoned("#error " + Token.spell(directive.operands()));
      case UNSUPPORTED -> throw new ScanAbandoned("#" + Token.spell(directive.operands()));
      default -> {}
    }
  }

  private void define(Macro macro, int inclusion, int codeBefore) {
    effects++;
    macros.define(macro);
    closure.definitions().add(new Closure.Definition(macro.name(), macro, inclusion, codeBefore));
  }

  private void undefine(String name, int inclusion, int codeBefore) {
    effects++;
    macros.undefine(name);
    builtins.remove(name);
    closure.definitions().add(new Closure.Definition(name, null, inclusion, codeBefore));
  }

  Found findIncluded(Directive directive) {
    return find(HeaderName.read(new Expander(directive.operands(), context)), directive);
  }

  private Found find(HeaderName header, Directive directive) {
    HeaderName name =
        unit.follows(ScanRule.MICROSOFT_SEARCH)
            ? new HeaderName(header.text().replace('\\', '/'), header.angled())
            : header;
    return finder
        .find(
            name,
            current().location,
            current().system,
            directive.type() == Directive.Keyword.INCLUDE_NEXT)
        .orElseThrow(() -> new ScanAbandoned(header.text() + " was not found"));
  }

  private void runInclude(Directive directive, OpenFile file) {
    HeaderName header = HeaderName.read(new Expander(directive.operands(), context));
    Found found = find(header, directive);
    if (file.depth == 0) {
      finder.endOfPrecompiledHeaders();
    }
    include(found, header.text(), directive.type() == Directive.Keyword.IMPORT);
  }

  /** Answers {@code __has_include}. */
  boolean lookUp(HeaderName header, boolean next) {
    Optional<Found> found = finder.find(header, current().location, current().system, next);
    noteHasInclude(found);
    return found.isPresent();
  }

  void noteHasInclude(Optional<Found> found) {
    closure
        .hasIncludes()
        .add(
            new Closure.HasInclude(
                found.map(Found::name).orElse(""),
                found.filter(Found::system).isPresent(),
                closure.inclusions().size()));
  }

  private void runPragma(List<Token> tokens, OpenFile file) {
    effects += pragmas.run(tokens, file) ? 1 : 0;
    passage.ifPresent(pch -> pch.notePragma(tokens, file));
  }

  /** Where the walk stopped, for a message. */
  String position() {
    return open.isEmpty() ? source() : current().location.name() + ":" + current().line;
  }
}
