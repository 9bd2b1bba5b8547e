package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Call;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.family.Outputs;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.Preview;
import dev.once.agent.family.Unit;
import dev.once.agent.family.Variables;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.LeadingInclude;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.scan.Preprocessor;
import dev.once.agent.preprocess.scan.ScanRule;
import dev.once.agent.preprocess.scan.SearchPath;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.core.store.Key;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Makes a unit's keys. {@code docs/correctness.md} says what goes into each, and why. */
public final class UnitKeys {
  /** Changes whenever a key would otherwise come to mean something else. */
  static final String VERSION = "once key 3: ";

  private final Unit unit;
  private final Location location;
  private final CommandKey command;
  private final String method;
  private final boolean oneRecordPerFile;
  private final boolean mergesStreams;

  /**
   * Makes the keys of one call.
   *
   * @param method names whatever may make the result differ from the bare compiler's, and so keeps
   *     it apart
   */
  public UnitKeys(
      Unit unit,
      Location location,
      Outputs outputs,
      List<String> extraFiles,
      String method,
      Runner runner) {
    this.method = method;
    oneRecordPerFile = unit.scanRules().contains(ScanRule.ONE_RECORD_PER_FILE);
    this.unit = unit;
    this.location = location;
    mergesStreams = outputs.adaptations().mergesStreams(unit.call().terminal());
    command = new CommandKey(unit, location, outputs.depfileTarget().keyed(), extraFiles, runner);
  }

  public ScanSummary summarise(Closure closure) {
    Hasher files = new Hasher("closure");
    // The file that each include found is keyed by itself, relative to its root.
    boolean showsText = !allowsPreprocessed() || unit.invocation().has(Effect.EMBEDS_CHECKSUMS);
    addClosure(
        files,
        closure,
        inclusion -> showsText ? inclusion.file().digest() : inclusion.content().placelessDigest());
    Set<String> quotable = new LinkedHashSet<>(closure.lineFiles());
    closure.inclusions().stream()
        .filter(
            inclusion -> !inclusion.content().placelessDigest().equals(inclusion.file().digest()))
        .forEach(inclusion -> quotable.add(inclusion.name()));
    return new ScanSummary(files.finish(), digestOfFiles(quotable), mappableNames(closure));
  }

  /** From the scan alone, so a hit runs no compiler. */
  public KeySet content(ScanSummary scan, Optional<PchUse> pch) {
    Hasher key = new Hasher(VERSION + "content");
    command.addCommand(key, true);
    key.add(scan.files()).add(pch.map(PchUse::digest).orElse(ByteString.EMPTY));
    return finish(
        key,
        scan.names(),
        Optional.of(scan.quotable()).filter(unused -> pch.map(PchUse::quotable).orElse(true)));
  }

  /**
   * For each of these includes, the key of a PCH of it and those before it. A PCH holds real paths,
   * so other checkouts share only one that has none of the project's.
   */
  public List<Key> preambles(Closure closure, List<LeadingInclude> includes, boolean ofSystem) {
    Hasher start = new Hasher(VERSION + "preamble").add(method).add(ofSystem);
    command.addOptions(start, true);
    start.add(unit.call().environment().assignments(unit.variables().search()));
    boolean debug = unit.invocation().hasDebugInfo();
    start.add(debug ? command.translatedNames() : "");
    ByteString place =
        new Hasher("place")
            .add(
                unit.invocation()
                    .commandWithout(
                        EnumSet.of(Effect.OUTPUT, Effect.DEPFILE_PATH, Effect.DEPFILE_TARGET)))
            .add(location.directories())
            .finish();
    ByteString chain = start.add(debug || !ofSystem ? place : ByteString.EMPTY).finish();
    List<Key> keys = new ArrayList<>();
    int inclusion = 1;
    int lookup = 0;
    for (LeadingInclude include : includes) {
      Hasher link = new Hasher(include.spelling()).add(chain);
      for (; inclusion < include.end(); inclusion++) {
        Inclusion one = closure.inclusions().get(inclusion);
        // What the compiler includes unasked comes first, and is in the PCH too.
        if (inclusion >= include.first() || (keys.isEmpty() && one.system())) {
          addInclusion(link.add(one.name()), one, one.file().digest());
          link.add(location.isOfProject(one.name()) ? place : ByteString.EMPTY);
          command.addMapped(link, List.of(one.name()));
        }
      }
      command.addMapped(link, closure.lineFiles());
      for (link.add(-1); lookup < include.lookups(); lookup++) {
        link.add(closure.lookups().get(lookup).found());
      }
      chain = link.finish();
      keys.add(new Key(chain));
    }
    return keys;
  }

  public Relocation relocation() {
    return new Relocation(location, unit.files());
  }

  /**
   * Names a hint of the unit's scan, in any checkout of the same layout. It covers all that the
   * scan's summary rests on, other than what the scan finds on disk.
   */
  public Key hint(Preprocessor compiler) {
    Hasher key = new Hasher(VERSION + "hint 2");
    command.addCommand(key, true);
    Relocation paths = relocation();
    paths.addLayout(key);
    key.add(unit.forcedIncludes().stream().map(paths::portable).toList());
    key.add(paths.portable(unit.invocation().output().orElse("")));
    SearchPath path = compiler.searchPath();
    key.add(path.directories().size());
    path.directories()
        .forEach(directory -> key.add(paths.portable(directory.name())).add(directory.system()));
    key.add(path.firstAngled()).add(path.warnedOf().stream().map(paths::portable).toList());
    key.add(compiler.implicitHeader().orElse("")).add(allowsPreprocessed());
    return new Key(key.add(unit.files().digestIfFile(unit.invocation().source())).finish());
  }

  /** Stands for the unit in any checkout and at any commit. It holds no result. */
  public Key name() {
    Hasher key = new Hasher(VERSION + "name");
    command.addOptions(key, false);
    return new Key(key.add(location.portable(unit.invocation().source())).finish());
  }

  /** Whether the options leave no way for a macro that is never used to show in the output. */
  public boolean allowsPreprocessed() {
    Invocation invocation = unit.invocation();
    return invocation.stage() != Stage.PREPROCESSED
        && invocation.stage() != Stage.PRECOMPILED_HEADER
        && invocation.stage() != Stage.MODULE_INTERFACE
        && !invocation.has(Effect.DEBUG_MACROS)
        && !invocation.has(Effect.EMBEDS_DIRECTORY)
        && !command.embedsCommand();
  }

  /**
   * The same for units whose code keys are likely to be, and made without the compiler. No result
   * is kept under them: they only tell whether a preview is worth making.
   */
  public KeySet guess(Closure closure) {
    Hasher key = new Hasher(VERSION + "guess");
    command.addCommand(key, false);
    boolean whole = CodeKey.needsWholeFiles(unit);
    long files = 0;
    for (Inclusion inclusion : closure.inclusions()) {
      files =
          31 * files
              + (whole || (inclusion.system() && !location.isOfProject(inclusion.name()))
                  ? inclusion.file().digest().hashCode()
                  : 1);
    }
    boolean placed = Positions.showByOptions(unit);
    int sum = 0;
    for (int visit = 0; visit < closure.trail().size(); visit++) {
      sum +=
          closure
              .inclusionAt(visit)
              .content()
              .segments()
              .checksum(closure.trail().segment(visit), placed);
    }
    return finishWithSource(key.add(files).add(sum), closure);
  }

  /**
   * They survive edits that the compiler proper cannot see. The preview must be silent, and must
   * agree with the scan. Diagnostics are kept under them only if {@link Quotations} finds that they
   * rest on the source file alone.
   */
  public Optional<KeySet> code(
      Closure closure, Preview preview, Vocabulary words, boolean imports, SourceFiles sources) {
    CodeKey files = new CodeKey(unit, location, closure, preview.text(), words, imports, sources);
    boolean hasDepfile = unit.invocation().has(Effect.DEPFILE);
    if (!files.coversText() || (hasDepfile && preview.depfile().isEmpty())) {
      return Optional.empty();
    }
    Hasher key = new Hasher(VERSION + "code");
    command.addCommand(key, false);
    addClosure(key, closure, files::contentOf);
    files.addTo(key);
    // Whether a guarded header is listed or entered again depends on how it was included.
    key.add(portable(hasDepfile ? preview.filesRead() : List.of()));
    key.add(
        portable(
            unit.invocation().has(Effect.LISTS_INCLUDES) ? preview.text().entries() : List.of()));
    return Optional.of(
        finishWithSource(key, closure)
            .and(ByteString.EMPTY, Optional.of(files.digestOfOtherMacros())));
  }

  private List<String> portable(List<String> paths) {
    return paths.stream().map(location::portable).toList();
  }

  private KeySet finishWithSource(Hasher key, Closure closure) {
    return finish(
        key,
        mappableNames(closure),
        Optional.of(digestOfFiles(Set.of(unit.invocation().source()))));
  }

  /**
   * For a unit with no scan to trust: what {@code -E} printed, and every file that it names or
   * lists.
   */
  public KeySet unscanned(
      PreprocessedText text,
      List<String> listed,
      byte[] diagnostics,
      Optional<PchUse> pch,
      SourceFiles sources) {
    Hasher key = new Hasher(VERSION + "unscanned");
    command.addCommand(key, true);
    addText(key, text);
    key.add(RawText.of(diagnostics)).add(pch.map(PchUse::digest).orElse(ByteString.EMPTY));
    Set<String> names = new LinkedHashSet<>(List.of(unit.invocation().source()));
    text.markers().stream()
        .filter(PreprocessedText.Marker::namesFile)
        .forEach(marker -> names.add(marker.file()));
    names.addAll(listed);
    key.add(portable(listed));
    Set<String> entered = new HashSet<>(text.entries());
    entered.add(unit.invocation().source());
    for (String name : names) {
      key.add(unit.files().digestIfFile(name));
      if (entered.contains(name) && unit.files().type(name).exists()) {
        sources.lex(unit.files().file(name), unit.toolchain().dialect());
      }
    }
    // A diagnostic could quote a header inside the PCH, which the text does not name.
    return finish(
        key, names, pch.isPresent() ? Optional.empty() : Optional.of(digestOfFiles(Set.of())));
  }

  private List<String> mappableNames(Closure closure) {
    if (!unit.invocation().has(Effect.DEBUG_MAP) && !unit.invocation().has(Effect.MACRO_MAP)) {
      return List.of();
    }
    Set<String> names = new LinkedHashSet<>(closure.lineFiles());
    closure.inclusions().forEach(inclusion -> names.add(inclusion.name()));
    return List.copyOf(names);
  }

  private void addClosure(Hasher key, Closure closure, Function<Inclusion, ByteString> content) {
    key.add(closure.inclusions().size());
    for (Inclusion inclusion : closure.inclusions()) {
      addInclusion(
          key.add(location.portable(inclusion.name())), inclusion, content.apply(inclusion));
    }
    key.add(closure.lookups().size());
    closure
        .lookups()
        .forEach(lookup -> key.add(location.portable(lookup.found())).add(lookup.system()));
    key.add(closure.oddities().size());
    closure
        .oddities()
        .forEach(oddity -> key.add(location.portable(oddity.path())).add(oddity.what()));
    if (unit.invocation().has(Effect.QUOTES_SOURCE)) {
      key.add(digestOfFiles(closure.lineFiles()));
    }
  }

  private void addInclusion(Hasher key, Inclusion inclusion, ByteString content) {
    key.add(content)
        .add(inclusion.outcome().name())
        .add(inclusion.system())
        .add(inclusion.likeEarlier());
    // Otherwise the outcome already says all that follows from two names being one file.
    key.add(oneRecordPerFile ? inclusion.sameAs() : 0);
  }

  private void addText(Hasher key, PreprocessedText text) {
    key.add(text.code()).add(text.markers().size());
    for (PreprocessedText.Marker marker : text.markers()) {
      // Clang numbers the lines of <built-in> by how many macros the command line defines.
      if (marker.namesFile()) {
        key.add(marker.offset())
            .add(marker.line())
            .add(location.portable(marker.file()))
            .add(marker.flags());
      }
    }
  }

  private ByteString digestOfFiles(Set<String> names) {
    Hasher files = new Hasher("files");
    names.forEach(name -> files.add(unit.files().digestIfFile(name)));
    return files.finish();
  }

  /** With no {@code quotedFiles}, results that have diagnostics get no key. */
  private KeySet finish(Hasher key, Collection<String> names, Optional<ByteString> quotedFiles) {
    command.addLocation(key, names);
    ByteString base = key.add(method).finish();
    Optional<String> epoch = unit.call().environment().get(Variables.EPOCH);
    Optional<ByteString> terminal = quotedFiles.map(this::terminalDigest);
    Map<Binding, Key> keys = new LinkedHashMap<>();
    for (Binding.Place place : Binding.Place.values()) {
      for (boolean dated : epoch.isPresent() ? List.of(false, true) : List.of(false)) {
        keys.put(
            new Binding(place, dated, false),
            bind(base, place, dated ? epoch.get() : "", ByteString.EMPTY));
        if (terminal.isPresent() && place != Binding.Place.ANYWHERE) {
          keys.put(
              new Binding(place, dated, true),
              bind(base, place, dated ? epoch.get() : "", terminal.get()));
        }
      }
    }
    return new KeySet(keys);
  }

  private ByteString terminalDigest(ByteString quotedFiles) {
    Call.Terminal terminal = unit.call().terminal();
    Hasher key = new Hasher("terminal").add(PathNames.baseName(unit.invocation().compiler()));
    key.add(unit.call().environment().assignments(unit.variables().terminal()));
    key.add(terminal.present())
        .add(terminal.stdinColumns())
        .add(terminal.stdoutColumns())
        .add(terminal.stderrColumns())
        .add(mergesStreams);
    // The driver's own warnings repeat options as they were spelt.
    Invocation invocation = unit.invocation();
    boolean writesDepfile =
        invocation.has(Effect.DEPFILE) && invocation.language().needsPreprocessing();
    Set<Effect> neverQuoted =
        writesDepfile
            ? EnumSet.of(Effect.OUTPUT, Effect.DEPFILE_PATH, Effect.DEPFILE_TARGET)
            : EnumSet.of(Effect.OUTPUT);
    key.add(invocation.commandWithout(neverQuoted).stream().skip(1).toList());
    return key.add(quotedFiles).finish();
  }

  private Key bind(ByteString base, Binding.Place place, String epoch, ByteString terminal) {
    Hasher key = new Hasher(place.name()).add(base).add(epoch).add(terminal);
    if (place != Binding.Place.ANYWHERE) {
      key.add(location.mentionedRootsByTag().stream().map(Root::path).toList());
    }
    if (place == Binding.Place.DIRECTORY) {
      key.add(location.directories());
    }
    return new Key(key.finish());
  }
}
