package dev.once.tools.sweep;

import com.google.common.base.Splitter;
import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Call;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Form;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Asks a compiler which options it has, and thinks of values for them. */
record Listing(Compiler compiler, Cache cache) {
  static final List<String> PLAUSIBLE_VALUES = List.of(Probe.FILE, Probe.FOLDER, "1");

  private static final Pattern IN_HELP = Pattern.compile("(?m)^  (-[^\\s<\\[=]+=?)");
  private static final Pattern IN_OTHER_HELP =
      Pattern.compile("(?m)^ {0,2}([-/][-\\w][^\\s<\\[=]*=?)(<| <)?");

  /** Marks an option whose value is joined to it, or follows it. */
  private static final String JOINED = "<";

  private static final List<String> GCC_HELP =
      List.of("common", "optimizers", "params", "target", "warnings", "c", "c++", "undocumented");

  /** Only GCC's and Clang's own command lines have completions. */
  private boolean completes() {
    return compiler.form() == Form.GNU || compiler.form() == Form.OBJECTIVE;
  }

  SortedSet<String> options() throws IOException {
    if (!completes()) {
      return IN_OTHER_HELP
          .matcher(ask(compiler.form() == Form.MICROSOFT ? "/?" : "--help"))
          .results()
          .map(option -> option.group(1) + (option.group(2) == null ? "" : JOINED))
          .collect(Collectors.toCollection(TreeSet::new));
    }
    SortedSet<String> options =
        new TreeSet<>(completions(compiler.isGcc() ? "--completion=-" : "--autocomplete=-"));
    List<String> requests =
        compiler.isGcc()
            ? GCC_HELP.stream().map(topic -> "--help=" + topic).toList()
            : List.of("--help-hidden");
    for (String request : requests) {
      Matcher option = IN_HELP.matcher(ask(request));
      while (option.find()) {
        options.add(option.group(1));
      }
    }
    return options;
  }

  /** GCC lists an option's values as options of their own, whereas Clang must be asked. */
  List<Spelling> spellings(String option) throws IOException {
    if (option.endsWith(JOINED)) {
      String name = option.substring(0, option.length() - 1);
      return PLAUSIBLE_VALUES.stream()
          .map(
              value ->
                  name.startsWith("--") && !name.endsWith("=")
                      ? Spelling.of(name, value)
                      : Spelling.of(name + value))
          .toList();
    }
    List<String> values = new ArrayList<>();
    if (!option.endsWith("=") && !option.endsWith(",")) {
      values.add("");
    } else if (option.startsWith("--param")) {
      values.add("1");
    } else {
      values.addAll(PLAUSIBLE_VALUES);
      if (option.endsWith("-map=")) {
        values.add(Probe.HERE + "=/mapped");
      }
      if (!compiler.isGcc() && completes()) {
        completions("--autocomplete=" + option).stream()
            .filter(value -> !value.startsWith("-"))
            .forEach(values::add);
      }
    }
    return values.stream()
        .map(value -> new Spelling(Splitter.on(' ').splitToList(option + value), false))
        .toList();
  }

  private List<String> completions(String request) throws IOException {
    return ask(request)
        .lines()
        .map(line -> line.replaceFirst("\t.*", "").strip())
        .filter(line -> !line.isEmpty())
        .toList();
  }

  private String ask(String request) throws IOException {
    Cache.Exit exit = cache.run(new Call(Path.of("/"), List.of(), List.of(compiler.cc(), request)));
    if (exit.status() != 0) {
      throw new IOException(compiler.cc() + " " + request + " failed: " + exit.err());
    }
    return exit.out();
  }
}
