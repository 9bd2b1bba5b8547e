package dev.once.tools.sweep;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Call;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Form;
import dev.once.tools.compare.Result;
import dev.once.tools.compare.Tree;
import dev.once.tools.process.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A small unit in two checkouts, which is compiled by its absolute path. */
final class Probe implements AutoCloseable {
  static final String HERE = "$PWD";
  static final String FILE = "input.txt";
  static final String FOLDER = "folder";
  static final String OUTPUT = "probe.o";
  static final String TEMPORARY = "tmp";

  private static final String HEADER =
      """
      #ifndef PROBE_H
      #define PROBE_H
      %s
      struct pair { long first; long second; };
      /*%s */
      int sink(const char *text);
      int probe(struct pair *pair, int count);
      #endif
      """;

  private static final String SOURCE =
      """
      #include "probe.h"
      #include <dependency.h>
      #if __has_include(<extra.h>)
      #include <extra.h>
      #endif
      %s
      %sstatic int total;
      #ifdef __cplusplus
      #if defined _MSC_VER || defined __CUDACC__
      inline namespace named
      #else
      namespace
      #endif
      { template <class T> struct Box { virtual ~Box() {} T value; }; }
      #endif
      int probe(struct pair *pair, int count) {
        int i; /*%s */
      #ifdef __cplusplus
        Box<int> box;
        box.value = count;
        total += box.value;
      #endif
        for (i = 0; i < count; i++) total += sink("text") / (int)pair[i].first;
        return total + depend(count);
      }
      #ifdef WARNS
      int late(void) { return old(); }
      #endif
      """;

  private static final String DEPENDENCY =
      """
      #ifndef PLACE
      #define PLACE "text"
      #endif
      static __inline int depend(int count) { return sink(PLACE) / count; }
      #ifdef WARNS
      __attribute__((deprecated)) int old(void);
      static __inline int early(void) { return old(); }
      #endif
      """;

  /** A run under strace. */
  record Traced(Result result, Trace trace) {}

  final Cache cache;
  final Compiler compiler;

  private final Scratch scratch = new Scratch();
  private final Path top = scratch.path.toRealPath();

  /** Files that are to have other contents than usual, by their paths from the checkout. */
  private final Map<String, String> planted = new HashMap<>();

  Probe(Cache cache, Compiler compiler) throws IOException {
    this.cache = cache;
    this.compiler = compiler;
  }

  private Path checkout(Scene scene) {
    return top.resolve(scene.has(Scene.OTHER_CHECKOUT) ? "far/far/away" : "jobs/near");
  }

  private Path dependency(Scene scene) {
    return top.resolve(
        scene.has(Scene.MOVED_DEPENDENCY) ? "packages/p/b/2f/include" : "packages/1e");
  }

  boolean isTraced() {
    return EnumSet.of(Form.TIDY, Form.CUDA, Form.EMSCRIPTEN).contains(compiler.form());
  }

  void plant(String name, String content) {
    planted.put(name, content);
  }

  /** Removes the first checkout, with all that was planted in it. */
  void uproot() throws IOException {
    planted.clear();
    Scratch.delete(checkout(Scene.FIRST));
  }

  Result bare(List<Spelling> options, Scene scene) throws IOException {
    return run(List.of(), options, scene);
  }

  Result throughOnce(List<Spelling> options, Scene scene) throws IOException {
    return run(List.of(cache.once), options, scene);
  }

  Traced traceBare(List<Spelling> options) throws IOException {
    return trace("%file", List.of(), options);
  }

  Traced traceOnce(List<Spelling> options) throws IOException {
    return trace("execve", List.of(cache.once), options);
  }

  private Traced trace(String calls, List<String> launcher, List<Spelling> options)
      throws IOException {
    Path log = top.resolve("trace");
    List<String> strace = new ArrayList<>(Trace.command(calls, log));
    strace.addAll(launcher);
    Result result = run(strace, options, Scene.FIRST);
    return new Traced(result, Trace.take(checkout(Scene.FIRST), log));
  }

  private Result run(List<String> launcher, List<Spelling> options, Scene scene)
      throws IOException {
    return tree(scene).run(cache, call(options, scene, "").behind(launcher));
  }

  Tree tree(Scene scene) {
    return new Tree(checkout(scene));
  }

  String source(List<Spelling> options, Scene scene) {
    return checkout(scene).resolve(isInC(options) ? "probe.c" : "probe.cc").toString();
  }

  private static boolean isInC(List<Spelling> options) {
    return options.stream().anyMatch(Spelling::inC);
  }

  /**
   * Lays out a scene for a compile in a directory of its checkout. The options come last, so that
   * one which lacks its value says so. Those of clang-tidy come first.
   */
  Call call(List<Spelling> options, Scene scene, String directory) throws IOException {
    Path checkout = checkout(scene);
    boolean inC = isInC(options);
    String path = source(options, scene);
    arrange(checkout, path, scene, directory);
    List<String> command = new ArrayList<>();
    List<String> words =
        options.stream()
            .flatMap(option -> option.words().stream())
            .map(word -> word.replace(HERE, checkout.toString()))
            .toList();
    command.add(inC ? compiler.cc() : compiler.cxx());
    command.addAll(compiler.form() == Form.TIDY ? words : List.of());
    command.addAll(compiler.form().start(!inC, path));
    command.addAll(
        List.of("-c", path, "-DSPARE=" + (scene.has(Scene.UNUSED_DEFINE) ? 2 : 1), "-o", OUTPUT));
    command.add("-I" + dependency(scene));
    if (scene.has(Scene.COLOUR) && compiler.form() == Form.GNU) {
      command.add("-fdiagnostics-color=always");
    }
    command.addAll(compiler.form() == Form.TIDY ? List.of() : words);
    // What a compiler leaves in these two is then compared too.
    List<String> variables =
        List.of("TMPDIR=" + checkout.resolve(TEMPORARY), "HOME=" + checkout.resolve("home"));
    return new Call(checkout.resolve(directory), variables, command);
  }

  /** An option may have had an earlier compile overwrite any of these. */
  private void arrange(Path checkout, String source, Scene scene, String directory)
      throws IOException {
    String comment = scene.has(Scene.COMMENT) ? suspectComment() : "* A remark.";
    String macro = scene.has(Scene.UNUSED_MACRO) ? "#define UNUSED 1" : "";
    Map<String, String> files = new HashMap<>();
    files.put(source, SOURCE.formatted(macro, scene.has(Scene.MOVED_CODE) ? "\n" : "", comment));
    files.put("probe.h", HEADER.formatted(macro, comment));
    for (String name : List.of(FILE, FOLDER + "/.keep", TEMPORARY + "/.keep", ".git/HEAD")) {
      files.put(name, "\n");
    }
    if (!directory.isEmpty()) {
      for (String name : List.of(FILE, FOLDER + "/.keep", "CMakeCache.txt")) {
        files.put(directory + "/" + name, "\n");
      }
    }
    files.put(dependency(scene) + "/dependency.h", DEPENDENCY);
    files.putAll(planted);
    layOut(checkout, files);
  }

  /** Writes those that are not as they should be. */
  static void layOut(Path checkout, Map<String, String> files) throws IOException {
    for (Map.Entry<String, String> file : files.entrySet()) {
      Path path = checkout.resolve(file.getKey());
      if (!Files.isRegularFile(path)
          || !Files.readString(path, ISO_8859_1).equals(file.getValue())) {
        Files.createDirectories(path.getParent());
        Files.writeString(path, file.getValue(), ISO_8859_1);
      }
    }
  }

  /** One that a warning is about, though none that is on by default. */
  private String suspectComment() {
    return compiler.isGcc() ? " A /* remark." : "* \\param no";
  }

  @Override
  public void close() throws IOException {
    scratch.close();
  }
}
