package dev.once.tools.sweep;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Call;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Result;
import dev.once.tools.compare.Tree;
import dev.once.tools.process.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * A small program in two checkouts, which is linked from an object, an archive and a shared library
 * by their absolute paths. It has no C library, which would take most of the time.
 */
final class LinkProbe implements AutoCloseable {
  /** Files for an option to read, one of each kind. */
  static final List<String> FILES = List.of("names.txt", "list.map", "script.ld", "extra.o");

  private static final String OUTPUT = "probe";

  /** What is in "before" is laid out, and what is in "after" replaces a file of its kind. */
  private static final String BUILD =
      """
      set -e
      object() { echo "$2" | $CC -fPIC -g -ffile-prefix-map=$PWD=. -ffunction-sections -xc -c - -o $1; }
      for state in before after; do
        mkdir $state; cd $state
        [ $state = before ] && name=first || name=second
        echo $name >names.txt; echo "{ $name; };" >list.map; echo "spare_$name = 1;" >script.ld
        object extra.o "int extra_$name(void) { return 3; }"
        object one.o "int first(void) { return sizeof \\"$name\\"; } int second(void) { return 2; }"
        object two.o "int shared(void) { return 1; } int of_$name;"
        ar rcsD libfirst.a one.o; $CC -shared -nostdlib two.o -o libshared.so; rm one.o two.o
        cd ..
      done
      cd before
      object main.o 'int first(void), shared(void), total; void _start(void) { total = first() + shared(); }'
      """;

  private final Cache cache;
  private final Compiler compiler;
  private final Scratch scratch = new Scratch();
  private final Path top = scratch.path.toRealPath();
  private final Map<String, String> usual = new HashMap<>();
  private final Map<String, String> planted = new HashMap<>();

  LinkProbe(Cache cache, Compiler compiler) throws IOException {
    this.cache = cache;
    this.compiler = compiler;
    Cache.Exit exit =
        cache.run(new Call(top, List.of("CC=" + compiler.cc()), List.of("sh", "-c", BUILD)));
    if (exit.status() != 0) {
      throw new IOException("the probe for links cannot be built: " + exit.err());
    }
    for (String name : Objects.requireNonNull(top.resolve("before").toFile().list())) {
      usual.put(name.startsWith("lib") ? "lib/" + name : name, read("before/" + name));
    }
    for (String name : List.of(Probe.FOLDER + "/.keep", Probe.TEMPORARY + "/.keep", ".git/HEAD")) {
      usual.put(name, "\n");
    }
  }

  private String read(String name) throws IOException {
    return Files.readString(top.resolve(name), ISO_8859_1);
  }

  private Path checkout(Scene scene) {
    return top.resolve(scene.has(Scene.OTHER_CHECKOUT) ? "far/far/away" : "jobs/near");
  }

  /** Gives a file other contents of the kind that its name suggests, or makes it. */
  void plant(String name) throws IOException {
    String like =
        FILES.contains(name)
            ? name
            : name.endsWith(".a")
                ? "libfirst.a"
                : name.endsWith(".so") ? "libshared.so" : "script.ld";
    planted.put(name, read("after/" + like));
  }

  /** Removes both checkouts, with all that was planted or left in them. */
  void uproot() throws IOException {
    planted.clear();
    for (Scene scene : List.of(Scene.FIRST, Scene.OTHER_CHECKOUT)) {
      if (Files.exists(checkout(scene))) {
        Scratch.delete(checkout(scene));
      }
    }
  }

  Result link(boolean throughOnce, List<String> options, Scene scene) throws IOException {
    return new Tree(checkout(scene)).run(cache, call(throughOnce, options, scene));
  }

  /** Links, and then again over what that has left. */
  List<Result> linkTwice(boolean throughOnce, List<String> options) throws IOException {
    Tree tree = new Tree(checkout(Scene.FIRST));
    Call call = call(throughOnce, options, Scene.FIRST);
    List<Result> results = List.of(tree.runAndKeep(cache, call), tree.run(cache, call));
    for (String name : results.get(0).files().keySet()) {
      Files.deleteIfExists(tree.top().resolve(name));
    }
    return results;
  }

  /** Of the last link through Once. */
  boolean hasHit(Scene scene) throws IOException {
    return cache.explain(checkout(scene), OUTPUT).hit();
  }

  Probe.Traced traceBare(List<String> options) throws IOException {
    Path log = top.resolve("trace");
    Call call = call(false, options, Scene.FIRST).behind(Trace.command("%file", log));
    Result result = new Tree(checkout(Scene.FIRST)).run(cache, call);
    return new Probe.Traced(result, Trace.take(checkout(Scene.FIRST), log));
  }

  /** The options come first, since some hold only for the inputs that follow. */
  private Call call(boolean throughOnce, List<String> options, Scene scene) throws IOException {
    Path checkout = checkout(scene);
    Map<String, String> files = new HashMap<>(usual);
    files.putAll(planted);
    Probe.layOut(checkout, files);
    List<String> command = new ArrayList<>(throughOnce ? List.of(cache.once) : List.of());
    command.addAll(List.of(compiler.cc(), "-nostdlib"));
    // Its threads print in an order that seldom varies, which would pass for a difference.
    if (options.contains("-fuse-ld=mold")) {
      command.add("-Wl,--no-threads");
    }
    options.forEach(word -> command.add(word.replace(Probe.HERE, checkout.toString())));
    command.addAll(
        List.of(checkout + "/main.o", "-L" + checkout + "/lib", "-lfirst", "-o", OUTPUT));
    if (!options.contains("-static")) {
      command.add("-lshared");
    }
    return new Call(checkout, List.of("TMPDIR=" + checkout.resolve(Probe.TEMPORARY)), command);
  }

  @Override
  public void close() throws IOException {
    scratch.close();
  }
}
