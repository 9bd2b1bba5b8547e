package dev.once.agent.key;

import com.google.common.base.Suppliers;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Call;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Outputs;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.family.Variables;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.prune.Pruning;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.LeadingInclude;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.scan.Preprocessor;
import dev.once.agent.preprocess.scan.SearchPath;
import dev.once.core.store.Key;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Makes the keys of one call, in any order: making one changes no other. {@code
 * docs/correctness.md} says what goes into each, and why.
 */
public final class UnitKeys {
  private final Unit unit;
  private final Invocation invocation;
  private final Location location;
  private final FileInputs files;
  private final PathsInOutput paths;
  private final CommandKey command;
  private final Supplier<KeyInputs> allOptions;
  private final Supplier<KeyInputs> optionsAfterPreprocessing;
  private final Supplier<KeyInputs> ofUnit;
  private final boolean inexact;
  private final boolean mergesStreams;

  /** Results are kept apart if they are {@code inexact}, as an automatic PCH may make them. */
  public UnitKeys(
      Unit unit,
      Location location,
      Outputs outputs,
      Settings settings,
      boolean inexact,
      Runner runner) {
    this.unit = unit;
    this.location = location;
    this.inexact = inexact;
    invocation = unit.invocation();
    files = new FileInputs(unit, location.roots());
    paths = new PathsInOutput(unit, runner);
    mergesStreams = outputs.adaptations().mergesStreams(unit.call().terminal());
    command = new CommandKey(unit, location, outputs.depfileTarget().keyed(), settings);
    allOptions = Suppliers.memoize(() -> command.options(true));
    optionsAfterPreprocessing = Suppliers.memoize(() -> command.options(false));
    ofUnit = Suppliers.memoize(command::ofUnit);
  }

  public ScanSummary summarise(Closure closure) {
    boolean showsText = !allowsCodeKey() || invocation.has(Effect.EMBEDS_CHECKSUMS);
    boolean keysComments = !allowsCodeKey() || CodeKey.needsWholeFiles(unit);
    boolean withPositions = Positions.showByOptions(unit);
    Set<String> quotable = new LinkedHashSet<>(closure.lineFiles());
    closure.inclusions().stream()
        .filter(one -> !one.content().digestWithoutIncludePaths().equals(one.file().digest()))
        .forEach(one -> quotable.add(one.name()));
    return new ScanSummary(
        files
            .of(
                closure,
                one -> showsText ? one.file().digest() : one.content().digestWithoutIncludePaths(),
                one ->
                    keysComments || one.system() ? 0 : one.content().tokenChecksum(withPositions))
            .build(),
        files.digestOf(quotable),
        mappableNames(closure));
  }

  /** From the scan alone, so a hit runs no compiler. */
  public KeySet content(ScanSummary scan, Optional<PchUse> pch) {
    return bind(
        location,
        List.of(kind("content", pch), allOptions.get(), ofUnit.get(), scan.files()),
        scan.names(),
        Optional.of(scan.quotable()).filter(unused -> pch.map(PchUse::quotable).orElse(true)));
  }

  /** Whether the options leave no way for a macro that is never used to show in the output. */
  public boolean allowsCodeKey() {
    return invocation.stage() != Stage.PREPROCESSED
        && invocation.stage() != Stage.PRECOMPILED_HEADER
        && invocation.stage() != Stage.MODULE_INTERFACE
        && !invocation.has(Effect.DEBUG_MACROS)
        && !invocation.has(Effect.EMBEDS_DIRECTORY)
        && !invocation.has(Effect.EMBEDS_LAYOUT)
        && !paths.hasCommand();
  }

  /**
   * Whether the options leave no way for a declaration that is never used to show in the output.
   * Unoptimised code compiles too quickly for such a key to pay.
   */
  public boolean allowsPrunedKey() {
    return invocation.language() == Language.C
        && invocation.stage() == Stage.OBJECT
        && unit.toolchain().predefinedMacros().containsKey("__OPTIMIZE__")
        && hasWideInt()
        && !unit.toolchain().hidesOptions()
        && !invocation.has(Effect.MICROSOFT_RULES)
        && !invocation.has(Effect.LISTS_INCLUDES)
        && allowsCodeKey()
        && !Positions.showByOptions(unit)
        && !CodeKey.needsWholeFiles(unit);
  }

  private boolean hasWideInt() {
    Macro size = unit.toolchain().predefinedMacros().get("__SIZEOF_INT__");
    return size != null && size.definition().strip().equals("4");
  }

  /** The same for units that differ only in their files and their preprocessor's options. */
  public ByteString ofOptions() {
    return optionsAfterPreprocessing.get().digest();
  }

  /**
   * The same for units whose code keys or pruned keys are likely to be, and made without the
   * compiler. No result is kept under them: they only tell whether the preprocessor is worth
   * running.
   */
  public KeySet guess(KeySet content, Closure closure) {
    boolean whole = CodeKey.needsWholeFiles(unit);
    boolean prunes = allowsPrunedKey();
    long contents = 0;
    for (Inclusion one : closure.inclusions()) {
      boolean keyedWhole = whole || (one.system() && !location.isOfProject(one.name()));
      if (!prunes || (keyedWhole && one.outcome() == Inclusion.Outcome.ENTERED)) {
        contents = 31 * contents + (keyedWhole ? one.file().digest().hashCode() : 1);
      }
    }
    boolean withPositions = Positions.showByOptions(unit);
    int code = 0;
    for (int visit = 0; visit < closure.trail().size(); visit++) {
      // Most edits to a header are to declarations that a given unit does not use.
      if (!prunes || closure.trail().inclusion(visit) == 0) {
        code +=
            closure
                .inclusionAt(visit)
                .content()
                .segments()
                .checksum(closure.trail().segment(visit), withPositions);
      }
    }
    KeyInputs sums =
        KeyInputs.titled("checksums")
            .add("files", Long.toString(contents))
            .add("code", Integer.toString(code))
            .build();
    return bindAfterPreprocessing("guess", content, sums, closure, ByteString.EMPTY);
  }

  /**
   * They survive edits that the compiler proper cannot see. The run must be silent, and must agree
   * with the scan. Diagnostics are kept under them only if {@link Quotations} finds that they rest
   * on the source file alone.
   */
  public Optional<KeySet> code(KeySet content, Closure closure, PreprocessorRun run, CodeKey code) {
    boolean hasDepfile = invocation.has(Effect.DEPFILE);
    if (!code.coversText() || (hasDepfile && run.depfile().isEmpty())) {
      return Optional.empty();
    }
    CodeKey.Digests digests = code.digests();
    KeyInputs inputs =
        files
            .of(closure, code::contentOf, any -> 0)
            .add("code", digests.code())
            .add("files with tokens", files.portable(digests.files()))
            // Whether a guarded header is listed or entered again depends on how it was included.
            .add("depfile", files.portable(hasDepfile ? run.filesRead() : List.of()))
            .add(
                "listed includes",
                files.portable(
                    invocation.has(Effect.LISTS_INCLUDES) ? run.text().entries() : List.of()))
            .build();
    return Optional.of(
        bindAfterPreprocessing("code", content, inputs, closure, digests.otherMacros()));
  }

  /**
   * They also survive edits to declarations that a C unit never uses. A result under them is good
   * only with the depfile of this unit, and only if the front end gives this unit its diagnostics.
   * That is asked without a terminal.
   */
  public Optional<KeySet> pruned(
      KeySet content, Closure closure, CodeKey code, Pruning.Library library) {
    return code.prunedDigest(library)
        .map(
            digest ->
                bind(
                    content.location(),
                    List.of(
                        kind("pruned", Optional.empty()),
                        optionsAfterPreprocessing.get(),
                        ofUnit.get(),
                        KeyInputs.titled("pruned code").add("code", digest).build()),
                    mappableNames(closure),
                    Optional.of(ByteString.EMPTY)
                        .filter(unused -> !unit.call().terminal().present())));
  }

  /**
   * An option that preprocessing has spent may still have brought a root in, so the content keys'
   * count.
   */
  private KeySet bindAfterPreprocessing(
      String kind, KeySet content, KeyInputs code, Closure closure, ByteString quotableMacros) {
    return bind(
        content.location(),
        List.of(kind(kind, Optional.empty()), optionsAfterPreprocessing.get(), ofUnit.get(), code),
        mappableNames(closure),
        Optional.of(files.digestOf(Set.of(invocation.source())).concat(quotableMacros)));
  }

  /**
   * For a unit with no scan to trust: what {@code -E} printed, and every file that it names or
   * lists.
   */
  public KeySet unscanned(PreprocessorRun run, Optional<PchUse> pch) {
    Set<String> names = new LinkedHashSet<>(List.of(invocation.source()));
    run.text().markers().stream()
        .filter(PreprocessedText.Marker::namesFile)
        .forEach(marker -> names.add(marker.file()));
    names.addAll(run.filesRead());
    // A diagnostic could quote a header inside the PCH, which the text does not name.
    return bind(
        location,
        List.of(kind("unscanned", pch), allOptions.get(), ofUnit.get(), files.of(run, names)),
        names,
        pch.isPresent() ? Optional.empty() : Optional.of(ByteString.EMPTY));
  }

  public List<Key> preambles(Closure closure, List<LeadingInclude> includes, boolean ofSystem) {
    return new PreambleKeys(unit, location, allOptions.get(), paths, inexact)
        .of(closure, includes, ofSystem);
  }

  /**
   * Names a hint of the unit's scan, in any checkout of the same layout. It covers all that the
   * scan's summary rests on, other than what the scan finds on disk.
   */
  public ByteString hint(Preprocessor compiler) {
    Hasher name =
        new Hasher(KeySet.VERSION).add(allOptions.get().digest()).add(ofUnit.get().digest());
    new Relocation(location.roots(), unit.files()).addLayout(name);
    SearchPath path = compiler.searchPath();
    name.add(path.directories().size());
    path.directories()
        .forEach(
            directory ->
                name.add(location.roots().portable(directory.name())).add(directory.system()));
    return name.add(path.firstAngled())
        .add(files.portable(path.warnedOf()))
        .add(files.portable(unit.forcedIncludes()))
        .add(location.roots().portable(invocation.output().orElse("")))
        .add(compiler.implicitHeader().orElse(""))
        .add(allowsCodeKey())
        .add(unit.files().digestIfFile(invocation.source()))
        .finish();
  }

  /** Stands for the unit in any checkout and at any commit. */
  public ByteString name() {
    return new Hasher(KeySet.VERSION)
        .add(optionsAfterPreprocessing.get().digest())
        .add(location.roots().portable(invocation.source()))
        .finish();
  }

  private KeyInputs kind(String kind, Optional<PchUse> pch) {
    return KeyInputs.titled("kind")
        .addIf(true, kind + " key")
        .addIf(inexact, "inexact automatic PCH")
        .add(KeyInput.PCH, pch.map(PchUse::digest).orElse(ByteString.EMPTY))
        .build();
  }

  private List<String> mappableNames(Closure closure) {
    if (!invocation.has(Effect.DEBUG_MAP)
        && !invocation.has(Effect.MACRO_MAP)
        && !invocation.has(Effect.COVERAGE_NOTES)) {
      return List.of();
    }
    Set<String> names = new LinkedHashSet<>(closure.lineFiles());
    closure.inclusions().forEach(inclusion -> names.add(inclusion.name()));
    return List.copyOf(names);
  }

  /**
   * Makes a key for each binding. With no {@code quotable} files, results that have diagnostics get
   * none.
   */
  private KeySet bind(
      Location start,
      List<KeyInputs> inputs,
      Collection<String> names,
      Optional<ByteString> quotable) {
    List<KeyInputs> always = new ArrayList<>(inputs);
    if (invocation.has(Effect.DATA_FILE)) {
      always.add(command.dataFiles());
    }
    Location mentioning = start.mentioning(always);
    Location showing = paths.showsDataFiles() ? mentioning : start.mentioning(inputs);
    always.add(paths.inputs(showing, names));
    Optional<String> epoch = unit.call().environment().get(Variables.EPOCH);
    List<KeySet.Part> bound = new ArrayList<>();
    epoch.ifPresent(
        time ->
            bound.add(
                new KeySet.Part(
                    Binding.EPOCH, KeyInputs.titled("time").add(KeyInput.EPOCH, time).build())));
    quotable.ifPresent(
        digest ->
            bound.add(new KeySet.Part(Binding.ROOTED_TERMINAL, ofDiagnostics(digest, mentioning))));
    List<Binding> bindings = new ArrayList<>();
    for (Binding.Paths bindsTo : Binding.Paths.values()) {
      for (boolean dated : epoch.isPresent() ? List.of(false, true) : List.of(false)) {
        bindings.add(new Binding(bindsTo, dated, false));
        if (quotable.isPresent()) {
          bindings.add(new Binding(bindsTo, dated, true));
        }
      }
    }
    return KeySet.of(mentioning.keyingInFull(paths.unmapped(showing)), always, bound, bindings);
  }

  private KeyInputs ofDiagnostics(ByteString quotable, Location mentioning) {
    return ofTerminal(unit.call(), unit.variables().terminal())
        .addIf(mergesStreams, "one stream")
        .add("compiler's name", PathNames.baseName(invocation.compiler()))
        .add("arguments", command.quotableWords())
        .add("paths that shape lines", Places.shapingPaths(unit, mentioning.mentioned()))
        .add("quotable files", quotable)
        .build();
  }

  /** What shapes the diagnostics of any program, with those of its variables. */
  static KeyInputs.Builder ofTerminal(Call call, List<String> variables) {
    Call.Terminal terminal = call.terminal();
    return KeyInputs.titled("diagnostics")
        .addIf(terminal.present(), "terminal")
        .add(
            "columns",
            Stream.of(terminal.stdinColumns(), terminal.stdoutColumns(), terminal.stderrColumns())
                .map(String::valueOf)
                .toList())
        .addEach("terminal's variable", call.environment().assignments(variables));
  }
}
