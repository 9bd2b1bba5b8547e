package dev.once.tools.mutation;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableList;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Form;
import dev.once.tools.differential.Compile;
import dev.once.tools.differential.Script;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * How one history compiles its unit.
 *
 * @param absolute whether paths are given in full, as CMake gives them
 * @param search the option that names a directory of headers
 * @param pruned whether it starts optimised and without debug information, as a pruned key needs
 */
record Recipe(
    Compiler compiler,
    Unit unit,
    String standard,
    boolean absolute,
    String search,
    boolean pruned) {
  /** Searched before all else, and empty until a header is shadowed. */
  static final String FIRST = "first";

  /** A module's compiled interface, and what else its compile may leave. */
  static final ImmutableList<String> KEPT =
      ImmutableList.of("gcm.cache/m.gcm", "m.pcm", "m.o", "m.d", "m.gcno", "m.dwo", "m.su");

  static Recipe draw(Compiler compiler, Unit unit, boolean pruned, Dice dice) {
    String standards =
        unit.isModule() ? "module standards" : unit.isCxx() ? "C++ standards" : "C standards";
    return new Recipe(
        compiler,
        unit,
        dice.pick(Wording.templates(standards)),
        dice.chance(0.3),
        dice.chance(0.1) ? "-isystem" : "-I",
        pruned);
  }

  private boolean isCl() {
    return compiler.form() == Form.MICROSOFT;
  }

  /** The lines of templates.txt that give this compiler's options, each after its percentage. */
  List<String> optionLines() {
    return Stream.of(
            "options",
            compiler.isGcc() ? "GCC's options" : "Clang's options",
            isCl() ? "clang-cl's options" : "options but clang-cl's")
        .flatMap(title -> Wording.templates(title).stream())
        .toList();
  }

  Variant first(Dice dice) {
    List<String> options = new ArrayList<>();
    for (String line : optionLines()) {
      if (dice.chance(Integer.parseInt(line.substring(0, line.indexOf(' '))) / 100.0)) {
        options.add(option(line, dice));
      }
    }
    if (pruned) {
      options.removeIf(option -> option.matches("-(O|g|fsanitize|flto|fprofile|-coverage).*"));
      options.add(dice.pick(Wording.templates("optimisation")));
    }
    return new Variant("checkout", List.of(), options, List.of());
  }

  static String option(String line, Dice dice) {
    return dice.word(line.substring(line.indexOf(' ') + 1)).text();
  }

  private String driver() {
    return unit.isCxx() ? compiler.cxx() : compiler.cc();
  }

  /** The options that decide which headers are read. */
  private List<String> essentials(String root) {
    List<String> options = new ArrayList<>(compiler.form().start(unit.isCxx(), unit.source()));
    options.add(spell(standard));
    options.add(spell("-I " + root + FIRST));
    for (String option : unit.options()) {
      options.add(
          spell(option.startsWith("-I") ? search + " " + root + option.substring(2) : option));
    }
    if (isCl()) {
      options.add(spell("-I " + root + Corpus.MINGW.place));
      options.add("-fgnuc-version=10");
      options.add("/FI_mingw.h");
    }
    if (unit.isModule() && compiler.isGcc()) {
      options.add("-fmodules-ts");
    }
    return options;
  }

  private String spell(String option) {
    return String.join(
        Compile.BETWEEN_WORDS, compiler.form().spell(Splitter.on(' ').splitToList(option)));
  }

  /** A command that names each header on its standard error. */
  List<String> listingHeaders() {
    List<String> words = new ArrayList<>(List.of(driver()));
    essentials("")
        .forEach(option -> words.addAll(Splitter.on(Compile.BETWEEN_WORDS).splitToList(option)));
    words.addAll(
        isCl()
            ? List.of("/E", "/showIncludes")
            : List.of("-M", "-H", "-x", unit.isCxx() ? "c++" : "c"));
    words.add(unit.source());
    return words;
  }

  List<Compile> compiles(Variant variant) {
    return unit.sources().keySet().stream().map(source -> compile(variant, source)).toList();
  }

  private Compile compile(Variant variant, String source) {
    String here = Script.TOP + "/" + variant.checkout();
    String root = absolute ? here + "/" : "";
    boolean isInterface = source.endsWith(".cppm");
    List<String> options = essentials(root);
    List<String> variables = new ArrayList<>(variant.variables());
    variant.options().forEach(option -> options.add(spell(option.replace("%HERE%", here))));
    if (isInterface && compiler.isGcc()) {
      options.add(spell("-x c++"));
      // Otherwise the interface holds the time, and no two runs agree.
      variables.add("SOURCE_DATE_EPOCH=1");
    } else if (unit.isModule() && !compiler.isGcc()) {
      options.add(isInterface ? "-fmodule-output" : "-fmodule-file=m=m.pcm");
    }
    options.add(spell("-c"));
    options.add(spell(isInterface ? "-o m.o" : "-o unit.o"));
    if (isCl()) {
      // A path in full could be taken for an option.
      options.add("--");
    }
    return new Compile(
        0,
        variant.checkout(),
        Compile.USUAL_UMASK,
        variables,
        driver(),
        options,
        root + source,
        isInterface);
  }
}
