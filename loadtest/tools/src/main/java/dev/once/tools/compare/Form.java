package dev.once.tools.compare;

import com.google.common.collect.ImmutableMap;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/** How a compile, as GCC's command line gives it, is put to one kind of program. */
public enum Form {
  GNU("(gcc|clang)(-[0-9]+)?"),
  OBJECTIVE("(gcc|clang)(-[0-9]+)?:objc") {
    @Override
    public List<String> start(boolean cxx, String source) {
      return List.of("-x", cxx ? "objective-c++" : "objective-c");
    }
  },
  MICROSOFT("clang-cl(-[0-9]+)?") {
    /** Otherwise the object holds the time, and no two runs agree. */
    @Override
    public List<String> start(boolean cxx, String source) {
      return List.of("/Brepro");
    }

    @Override
    public List<String> spell(List<String> words) {
      List<String> spelt = new ArrayList<>();
      for (Iterator<String> rest = words.iterator(); rest.hasNext(); ) {
        String word = rest.next();
        String joined = WITH_VALUE.get(word);
        if (joined != null && rest.hasNext()) {
          spelt.add(joined + rest.next());
        } else if (word.matches("-[DUIo].+|-c|-E|-w|-O[12]")) {
          spelt.add("/" + word.substring(1).replaceFirst("^o", "Fo"));
        } else if (word.matches("-M+D") && !words.containsAll(List.of("-MF", "-MT"))) {
          return List.of("/showIncludes");
        } else if (word.matches("/[A-Z].*|-W[^pa].*|-f(no-)?(builtin|ms-.*|delayed.*)|@.*")) {
          spelt.add(word);
        } else {
          spelt.add(word.equals("-g") ? "/Z7" : "/clang:" + word);
        }
      }
      return spelt;
    }
  },
  TIDY("clang-tidy(-[0-9]+)?") {
    /** These find something in most code, and look at comments, macros and names. */
    @Override
    public List<String> start(boolean cxx, String source) {
      return List.of(
          "--checks=-*,clang-diagnostic-*,readability-magic-numbers,misc-definitions-in-headers,bugprone-macro-parentheses,google-readability-todo",
          "--header-filter=inc/|app2",
          source,
          "--");
    }
  },
  CUDA("nvcc") {
    @Override
    public List<String> start(boolean cxx, String source) {
      return List.of(
          "-forward-unknown-to-host-compiler",
          "-Wno-deprecated-gpu-targets",
          "-x",
          cxx ? "cu" : "c");
    }
  },
  EMSCRIPTEN("emcc");

  private static final Map<String, String> WITH_VALUE =
      ImmutableMap.of(
          "-o",
          "/Fo",
          "-I",
          "/I",
          "-D",
          "/D",
          "-U",
          "/U",
          "-isystem",
          "/external:I",
          "-idirafter",
          "/imsvc",
          "-include",
          "/FI");

  final String names;

  Form(String names) {
    this.names = names;
  }

  /** The words that follow the program's name. */
  public List<String> start(boolean cxx, String source) {
    return List.of();
  }

  /** For words that belong together. */
  public List<String> spell(List<String> words) {
    return words;
  }
}
