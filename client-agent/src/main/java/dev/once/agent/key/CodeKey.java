package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.family.Unit;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.FileLayout;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Statements;
import dev.once.agent.preprocess.prune.Pruning;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.scan.ScanCheck;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.agent.preprocess.scan.Trail;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The part of the code key that stands for a unit's files: the tokens that the compiler's {@code
 * -E} gave, and what it forgets of the project's files but the compile could still show.
 */
public final class CodeKey {
  /**
   * What stands for the code.
   *
   * @param otherMacros counts only for a result with diagnostics
   * @param files the names of those that have tokens
   */
  record Digests(ByteString code, ByteString otherMacros, List<String> files) {}

  private final Unit unit;
  private final Location location;
  private final Closure closure;
  private final PreprocessedText text;
  private final SourceFiles sources;
  private final Vocabulary words;
  private final boolean showsPositions;
  private final boolean withPositions;
  private final boolean withMacroLines;
  private final boolean wholeFiles;
  private final boolean pragmasExpand;
  private final Map<String, Optional<FileLayout>> layouts = new HashMap<>();

  /**
   * The code of a module that it {@code imports} is out of sight, and could ask for any position.
   */
  public CodeKey(
      Unit unit,
      Location location,
      Closure closure,
      TextAudit audit,
      Vocabulary ofCode,
      boolean imports,
      SourceFiles sources) {
    this.unit = unit;
    this.location = location;
    this.closure = closure;
    text = audit.text();
    this.sources = sources;
    wholeFiles = needsWholeFiles(unit);
    // A compile expands macros in pragmas that -E leaves as they are.
    Set<String> inPragmas = audit.wordsInPragmas();
    pragmasExpand =
        !inPragmas.isEmpty()
            && closure.definitions().stream()
                .anyMatch(definition -> inPragmas.contains(definition.name()));
    words =
        pragmasExpand
            ? Vocabulary.of(
                closure, unit.toolchain().predefinedMacros().values(), visit -> true, inPragmas)
            : ofCode;
    withMacroLines =
        !wholeFiles
            && unit.family().comparesLinesOfEmptyBodies()
            && Statements.haveEmptyBody(
                text.codeOf(location::isOfProject), unit.toolchain().dialect());
    showsPositions = imports || Positions.showByOptions(unit) || audit.showsPositions(location);
    withPositions = showsPositions || withMacroLines;
  }

  static boolean needsWholeFiles(Unit unit) {
    Invocation invocation = unit.invocation();
    return invocation.language().isAssembly()
        || invocation.has(Effect.EMBEDS_CHECKSUMS)
        || invocation.has(Effect.UNDESCRIBED)
        || unit.family().readsComments(unit);
  }

  /**
   * Empty for a file that is keyed whole. After {@code #line}, the text does not tell its branches.
   */
  private Optional<FileLayout> layoutOf(Inclusion inclusion) {
    return layouts.computeIfAbsent(
        inclusion.name(),
        name ->
            wholeFiles || !location.isOfProject(name) || inclusion.content().renumbersLines()
                ? Optional.empty()
                : Optional.of(sources.layout(inclusion, unit.toolchain().dialect(), withPositions))
                    .filter(FileLayout::isPlain));
  }

  /** Whether the compiler has read nothing of the project's files that the key leaves out. */
  boolean coversText() {
    return ScanCheck.tookEveryBranchOf(closure, text, inclusion -> layoutOf(inclusion).isPresent());
  }

  /** What stands for a file in the list of inclusions. */
  ByteString contentOf(Inclusion inclusion) {
    return layoutOf(inclusion).isEmpty() ? inclusion.file().digest() : ByteString.EMPTY;
  }

  Digests digests() {
    Hasher key = new Hasher("code");
    StringBuilder otherMacros = new StringBuilder();
    List<String> files = addTokens(key);
    key.add(withPositions);
    for (Closure.Definition definition : closure.definitions()) {
      String body = definition.macro() == null ? "\n" : definition.macro().definition();
      if (definition.inclusion() < 0
          && (matters(definition.name(), words)
              || !FileLayout.hasPlainTokens(
                  definition.name() + body, unit.toolchain().dialect()))) {
        key.add(definition.name()).add(body);
      } else if (definition.inclusion() < 0) {
        addOther(definition.name(), definition.macro(), otherMacros);
      }
    }
    Trail trail = closure.trail();
    StringBuilder run = new StringBuilder();
    for (int visit = 0; visit < trail.size(); ) {
      int index = trail.inclusion(visit);
      Inclusion inclusion = closure.inclusions().get(index);
      Optional<FileLayout> layout = layoutOf(inclusion);
      for (run.setLength(0); visit < trail.size() && trail.inclusion(visit) == index; visit++) {
        if (layout.isEmpty()) {
          run.append(trail.segment(visit)).append(' ');
        } else {
          appendVisit(visit, layout.get(), run, otherMacros);
        }
      }
      key.add(index).add(inclusion.depth()).add(run.toString());
    }
    return new Digests(key.finish(), new Hasher(otherMacros.toString()).finish(), files);
  }

  /** What stands for the code in the pruned key. Empty if more than its tokens can show. */
  Optional<ByteString> prunedDigest(Pruning.Library library) {
    return showsPositions || pragmasExpand || text.code().contains("__builtin_FILE")
        ? Optional.empty()
        : PrunedKey.keptOf(unit, location, text, library)
            .map(kept -> PrunedKey.digest(kept, unit, closure, this::layoutOf));
  }

  /** Each line that has any, with its file, but not with its number. Returns those files. */
  private List<String> addTokens(Hasher key) {
    Set<String> files = new LinkedHashSet<>();
    String code = text.code();
    byte[] bytes = RawText.bytes(code);
    byte[] lines = new byte[bytes.length + text.markers().size()];
    int size = 0;
    PreprocessedText.Marker previous = null;
    for (int i = 0; i < text.markers().size(); i++) {
      PreprocessedText.Marker marker = text.markers().get(i);
      for (int from = marker.offset(), last = text.endOf(i), to; from < last; from = to + 1) {
        to = text.endOfLine(from);
        int start = text.startOfTokens(from, to);
        if (start == to || code.startsWith(PreprocessedText.DEFINITION + "\n", start)) {
          continue;
        }
        if (previous == null
            || !previous.file().equals(marker.file())
            || previous.isOfSystem() != marker.isOfSystem()) {
          key.add(size).add(marker.isOfSystem()).add(location.roots().portable(marker.file()));
          files.add(marker.file());
        }
        previous = marker;
        System.arraycopy(bytes, start, lines, size, to - start);
        size += to - start;
        lines[size++] = '\n';
      }
    }
    key.add(-1).add(lines, 0, size);
    return List.copyOf(files);
  }

  private void appendVisit(
      int visit, FileLayout layout, StringBuilder run, StringBuilder otherMacros) {
    layout.appendSegment(closure.trail().segment(visit), run);
    Directive directive = closure.directiveAt(visit);
    Optional<String> changed = directive == null ? Optional.empty() : macroOf(directive);
    if (directive == null || changed.isEmpty()) {
      return;
    }
    if (matters(changed.get(), words)) {
      layout.appendDefinition(directive, run);
      run.append(withMacroLines ? directive.line() + " " : "");
    } else {
      addOther(changed.get(), directive.macro(), otherMacros);
    }
  }

  /** The name that it defines or undefines. */
  static Optional<String> macroOf(Directive directive) {
    return directive.type() == Directive.Keyword.UNDEF
        ? Optional.of(directive.operands().get(0).text())
        : Optional.ofNullable(directive.macro()).map(Macro::name);
  }

  /** A diagnostic can speak of a macro by its name, or in place of the words that it stands for. */
  private static void addOther(String name, @Nullable Macro macro, StringBuilder otherMacros) {
    String definition =
        macro == null
            ? "\n"
            : macro.isDecimalNumber() || macro.definition().strip().startsWith("\"")
                ? ""
                : macro.definition();
    otherMacros.append(name).append(' ').append(definition.length()).append(':').append(definition);
  }

  /**
   * Warnings depend on which tokens came from which macro. A reserved name may mean something to
   * the compiler itself, used or not.
   */
  static boolean matters(String name, Vocabulary words) {
    return name.startsWith("_") || words.mayUse(name);
  }
}
