package dev.once.endtoend.headers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Project;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/** Random header trees, edited at random, and held against the bare compiler after every edit. */
class HeaderTreeIT {
  private static final List<String> DIRECTORIES = List.of(".", "a", "b", "c", "a/sub");
  private static final int HEADERS = 5;
  private static final int EDITS = 8;

  private final Machine machine = Machine.shared();

  @Property(tries = 16, seed = "20261220", shrinking = ShrinkingMode.OFF)
  void staysIndistinguishable(@ForAll long seed, @ForAll Family family) {
    Random random = new Random(seed);
    Project p = new Project(machine, family);
    p.sh("mkdir -p a/sub b c; ln -s b link");
    for (int header = 0; header < HEADERS; header++) {
      writeHeader(p, random, "c", header);
      writeHeader(p, random, pick(random, DIRECTORIES), header);
    }
    p.write("m.c", "const int entered[] = { 0,\n" + body(random, -1) + body(random, -1) + "};\n");
    StringBuilder command =
        new StringBuilder("$CC -w -c m.c " + pick(random, List.of("-MD", "-MMD -MP")));
    for (int count = random.nextInt(5); count > 0; count--) {
      command.append(
          pick(random, List.of(" -I", " -I", " -iquote", " -isystem", " -isystem$TOP/a/../")));
      command.append(pick(random, List.of(".", "a", "b", "c", "link", "a/sub/", "absent")));
    }
    command.append(" -idirafter c");
    for (int edit = 0; edit < EDITS; edit++) {
      try {
        p.compare(command.toString());
      } catch (AssertionError e) {
        throw new AssertionError(
            command
                + "\n"
                + p.sh("find . -printf '%p %i %Ts %l\\n'; grep -r '' --include='*.[ch]' ."),
            e);
      }
      if (p.lastRun().status() == 0) {
        assertThat(p.count("scans_abandoned")).as(machine::log).isZero();
        p.hitsAgain();
      }
      edit(p, random);
    }
  }

  private static void edit(Project p, Random random) {
    int header = random.nextInt(HEADERS);
    String directory = pick(random, DIRECTORIES);
    String from = pick(random, DIRECTORIES) + "/h" + header + ".h";
    String to = directory + "/h" + header + ".h";
    String ifDistinct =
        "if [ -f %1$s ] && ! [ %1$s -ef %2$s ]; then rm -f %2$s; ".formatted(from, to);
    switch (random.nextInt(8)) {
      case 0 -> p.sh(ifDistinct + "cp -p %s %s; fi".formatted(from, to));
      case 1 -> p.sh(ifDistinct + "cp %s %s; fi".formatted(from, to));
      case 2 -> p.sh(ifDistinct + "ln -L %s %s; fi".formatted(from, to));
      case 3 -> p.sh(ifDistinct + "ln -sr %s %s; fi".formatted(from, to));
      case 4 ->
          p.sh("touch -c -d @%d %s %s".formatted(1_600_000_000 + random.nextInt(2), from, to));
      case 5 -> p.sh(directory.equals("c") ? "true" : "rm -f " + to);
      default -> writeHeader(p, random, directory, header);
    }
  }

  private static void writeHeader(Project p, Random random, String directory, int header) {
    String guard = "G" + (random.nextInt(6) == 0 ? 0 : header);
    String form =
        pick(
            random,
            List.of(
                "@",
                "#pragma once\n@",
                "#pragma once\n@",
                "_Pragma(\"once\")\n@",
                "#ifndef G\n#define G\n@#endif\n",
                "#if !defined(G)\n#define G\n#pragma once\n@#endif\n"));
    String next =
        random.nextInt(5) == 0 && !directory.equals("c")
            ? "#ifndef NEXT%1$d\n#define NEXT%1$d\n#if __has_include_next(<h%1$d.h>)\n#include_next <h%1$d.h>\n#endif\n#endif\n"
                .formatted(header)
            : "";
    String name = directory + "/h" + header + ".h";
    p.sh("rm -f " + name);
    p.write(
        name,
        form.replace("G", guard)
            .replace("@", random.nextInt(1000) + ",\n" + body(random, header) + next));
    p.sh("touch -d @%d %s".formatted(1_600_000_000 + random.nextInt(2), name));
  }

  /** Headers include only higher numbers, so that the tree is finite. */
  private static String body(Random random, int header) {
    StringBuilder text = new StringBuilder();
    for (int line = 0; line < 3 && header < HEADERS - 1; line++) {
      String other = "h" + (header + 1 + random.nextInt(HEADERS - header - 1)) + ".h";
      String macro = pick(random, List.of("M0", "M1", "G0", "G3"));
      text.append(
          pick(
                  random,
                  List.of(
                      "#include \"H\"\n",
                      "#include \"H\"\n",
                      "#include <H>\n",
                      "#import \"H\"\n",
                      "#define X\n",
                      "#undef X\n",
                      "#ifdef X\n#include \"H\"\n#else\n7,\n#endif\n",
                      "#if __has_include(\"sub/H\")\n#include \"sub/H\"\n#endif\n",
                      "#if __has_include(\"../b/H\")\n#include \"../b/H\"\n#endif\n",
                      "#undef NAME\n#define NAME <H>\n#include NAME\n"))
              .replace("H", other)
              .replace("X", macro));
    }
    return text.toString();
  }

  private static String pick(Random random, List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
