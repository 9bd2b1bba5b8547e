package dev.once.agent.family.link;

import com.google.common.collect.Sets;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.command.Syntax;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Link;
import dev.once.agent.family.ThisMachine;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.family.gnu.Destinations;
import dev.once.agent.family.gnu.OptionReader;
import dev.once.agent.family.gnu.TracedCommand;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.Role;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A link's command line. Its inputs are keyed among its options, since their order counts. */
final class LinkCommand {
  private static final Pattern RELOCATABLE = Pattern.compile("-[ri]|-Ur|--?relocatable");
  private static final Pattern ASKS =
      Pattern.compile("-[vV]|--?(?:version|help|target-help|verbose.*)");

  /** GNU ld takes any start of an option's name that no other shares. */
  private static final Pattern RANDOM = Pattern.compile("--?bu[\\w-]*=uuid|--?shuffle-sections.*");

  /** gold then patches the old output, and records the times of its inputs. */
  private static final Pattern INCREMENTAL = Pattern.compile("(?s)--?incremental(?:-.*)?");

  private static final Pattern MATCHES_PATHS =
      Pattern.compile("(?s)-[bTc].*|-dT|--?(?:form|(?:default-|mri-)?script|remap-inputs).*");
  private static final Pattern PLUGIN =
      Pattern.compile("(?s)--?(?:plugin|load-pass-plugin)(?:=.*)?");
  private static final Pattern COMPRESSES = Pattern.compile("(?s)-gz.*|(?:.*[,=])?--?compr.*");
  private static final Pattern SETS_JOBS = Pattern.compile("-flto=(?:auto|[1-9]\\d*)");

  /** The first word has make's switches. With these, it would not make the parts of GCC's LTO. */
  private static final Pattern MAKE_PRETENDS = Pattern.compile("(?s)[a-zA-Z]*[nqt][a-zA-Z]*( .*)?");

  /** Those that a driver links against unasked. */
  private static final Pattern IMPLIED =
      Pattern.compile("c|m|dl|pthread|gcc\\w*|unwind|(?:std)?c\\+\\+\\w*");

  private static final Pattern LIBRARY = Pattern.compile("(?s)lib(.+)\\.(?:so|a)");

  private final Call call;
  private final FileView files;
  private final List<Option> options = new ArrayList<>();
  private final List<String> inputs = new ArrayList<>();
  private final List<String> sources = new ArrayList<>();
  private final LinkerArguments linker;
  private final List<String> words;
  private boolean hasAssembly;

  /**
   * What is read with {@code files} is keyed by the options that it gives. The linker's response
   * files are read with the other view, and so stay inputs like any other.
   */
  LinkCommand(Call call, OptionHints hints, FileView files, FileView aside) {
    this.call = call;
    this.files = files;
    linker = new LinkerArguments(aside);
    words = TracedCommand.expand(call.arguments(), files);
    String language = "none";
    for (Deque<String> rest = new ArrayDeque<>(words); !rest.isEmpty(); ) {
      if (!rest.element().startsWith("-")) {
        addInput(rest.remove(), language);
        continue;
      }
      if (rest.element().equals("-") || rest.element().equals("--")) {
        throw passThrough("the input " + rest.element());
      }
      OptionReader reader = OptionReader.ofNext(rest, hints);
      for (Bypass refusal : reader.refusals()) {
        throw passThrough(refusal.detail());
      }
      for (Option option : reader.options()) {
        language = option.has(Effect.LANGUAGE) ? option.value() : language;
        boolean leadsToFiles = linker.add(option) || option.name().equals("-L");
        options.add(leadsToFiles ? option.withEffects(Set.of(Effect.LINK_PATH)) : option);
      }
    }
  }

  private static Bypass passThrough(String detail) {
    return new Bypass(Reason.LINK, detail);
  }

  /** A word that names no file is the value of an option that is not known. */
  private void addInput(String word, String language) {
    boolean isFile = files.type(word).isFile();
    options.add(new Option("", word, List.of(word), isFile ? Set.of(Effect.LINK_PATH) : Set.of()));
    Optional<Language> ofName = Language.ofFile(word, false);
    if (isFile) {
      inputs.add(word);
    } else if (files.type(word).type() == FileStatus.Type.SPECIAL) {
      throw passThrough(word + " is a pipe or a device");
    }
    if (isFile && (!language.equals("none") || ofName.isPresent())) {
      sources.add(word);
      hasAssembly |=
          language.startsWith("assembler") || ofName.filter(Language::isAssembly).isPresent();
    }
  }

  TracedUnit toUnit() {
    if (inputs.isEmpty() || linker.has(ASKS) || linker.has(RANDOM)) {
      throw passThrough(
          "it has no input, asks the linker about itself, or asks for a random result");
    }
    if (linker.has(INCREMENTAL)) {
      throw passThrough("it updates its old output");
    }
    if (call.environment().get("MAKEFLAGS").filter(MAKE_PRETENDS.asMatchPredicate()).isPresent()) {
      throw passThrough("make is only pretending to build");
    }
    if (ThisMachine.isAskedForIn(String.join(" ", words))) {
      options.add(TracedCommand.notingMachine(call));
    }
    Invocation given = invocationWith(options);
    if (given.all(Effect.OUTPUT).size() > 1 || (given.has(Effect.PLUGIN) && !sources.isEmpty())) {
      throw passThrough("more than one -o, or a plugin for its sources");
    }
    String output = given.output().orElse("a.out");
    refuseSearchFor(output, given);
    Link link =
        new Link(
            output,
            !linker.has(RELOCATABLE),
            sources,
            linker.has(MATCHES_PATHS),
            options.stream()
                .anyMatch(
                    option ->
                        !option.has(Effect.LTO)
                            && option.hasAny(
                                Set.of(
                                    Effect.EMBEDS_DIRECTORY,
                                    Effect.EMBEDS_COMMAND,
                                    Effect.PROFILING,
                                    Effect.SPLIT_DWARF))),
            mappedPrefixes(given),
            given.has(Effect.PLUGIN) || linker.has(PLUGIN),
            !SETS_JOBS
                .matcher(
                    given
                        .last(Effect.LTO)
                        .map(option -> String.join("", option.words()))
                        .orElse(""))
                .matches());
    // Build systems give a link the options of its compiles, and then those compile nothing.
    Set<Effect> idle =
        sources.isEmpty()
            ? Effect.SHOW_PATHS
            : link.mapsDirectory() && !hasAssembly ? Set.of(Effect.DEBUG) : Set.of();
    Invocation invocation =
        given.withEachOption(
            option -> option.withEffects(Set.copyOf(Sets.difference(option.effects(), idle))));
    return new TracedUnit("a link", invocation, call.directory(), filesOf(link, given), link);
  }

  private Invocation invocationWith(List<Option> all) {
    return new Invocation(
        call.arguments().get(0),
        words,
        all,
        (sources.isEmpty() ? inputs : sources).get(0),
        Language.CXX,
        Stage.OBJECT,
        Set.of(),
        Syntax.GNU);
  }

  /** Whether a search finds an earlier output would not show, since outputs are no inputs. */
  private void refuseSearchFor(String output, Invocation given) {
    String name = PathNames.baseName(output);
    Matcher library = LIBRARY.matcher(name);
    List<String> sought = new ArrayList<>(given.valuesOf("-l"));
    linker.words().stream()
        .filter(word -> word.startsWith("-l"))
        .forEach(word -> sought.add(word.substring(2)));
    if (sought.contains(":" + name)
        || (library.matches()
            && (sought.contains(library.group(1))
                || IMPLIED.matcher(library.group(1)).matches()))) {
      throw passThrough("it looks for a library with the name of its output");
    }
  }

  private List<String> mappedPrefixes(Invocation given) {
    String directory =
        call.environment()
            .get("PWD")
            .filter(path -> PathNames.isAbsolute(path) && files.isSameFile(path, call.directory()))
            .orElse(call.directory());
    List<String> prefixes =
        given.values(Effect.DEBUG_MAP).stream().map(map -> map.split("=", 2)[0]).toList();
    boolean mayMakeSome = given.has(Effect.LTO) || (!sources.isEmpty() && given.has(Effect.DEBUG));
    return mayMakeSome
            && words.stream().noneMatch(COMPRESSES.asMatchPredicate())
            && !linker.has(COMPRESSES)
            && prefixes.stream()
                .anyMatch(prefix -> prefix.length() > 1 && PathNames.isWithin(directory, prefix))
        ? prefixes
        : List.of();
  }

  /** A wrong guess is safe, since a run that writes another file is not stored. */
  private Map<Role, Destination> filesOf(Link link, Invocation given) {
    Map<Role, Destination> outputs = new EnumMap<>(Role.class);
    if (!sources.isEmpty()) {
      outputs.putAll(TracedCommand.filesOf(given, "", ".o", WriteMode.LINKED));
      outputs.remove(Role.ROLE_PRIMARY);
    }
    add(
        outputs,
        Role.ROLE_PRIMARY,
        link.output(),
        link.executable() ? WriteMode.LINKED_PROGRAM : WriteMode.LINKED);
    linker
        .valueOf("Map")
        .filter(path -> !path.equals("-"))
        .ifPresent(path -> add(outputs, Role.ROLE_LINK_MAP, path, WriteMode.LINKED));
    linker
        .valueOf("dependency-file")
        .ifPresent(path -> add(outputs, Role.ROLE_LINK_DEPFILE, path, WriteMode.LINKED));
    return outputs;
  }

  private static void add(Map<Role, Destination> outputs, Role role, String path, WriteMode mode) {
    if (!Destinations.isDiscarded(path)) {
      outputs.put(role, Destinations.file(path, mode, role == Role.ROLE_PRIMARY));
    }
  }
}
