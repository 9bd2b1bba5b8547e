package dev.once.agent.autopch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PchWarningsTest {
  private static final Set<String> FILES = Set.of("m.cc", "a.h");
  private static final String WARNING =
      """
      m.cc: In function 'int f()':
      m.cc:2:24: warning: 'int old()' is deprecated [-Wdeprecated-declarations]
          2 | int f() { return old(); } // a.h:1:1: warning: only text
            |                  ~~~^~
      In file included from once-preamble.h:1:
      a.h:2:20: note: declared here
      """;

  @Test
  void namesTheFilesOfWarningsButNotOfNotes() {
    assertThat(PchWarnings.findFiles(WARNING, FILES)).contains(Set.of("m.cc"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "m.cc:3:1: warning: 'x' may be used uninitialized [-Wmaybe-uninitialized]",
        "m.cc:3:1: warning: \"X\" redefined",
        "m.cc:3:1: Warnung: Variable wird nicht verwendet [-Wunused-variable]",
        "m.cc:3:1: warning: unused variable 'D.2381' [-Wunused-variable]",
        "<command-line>: note: in expansion of macro 'X'",
        "renamed.y:3:1: note: declared here",
        "    inlined from 'int g()' at a.h:3:1:",
        "                 from <command-line>:",
        "cc1plus: note: unrecognized command-line option"
      })
  void leavesAnythingElseToAPlainCompile(String line) {
    assertThat(PchWarnings.findFiles(WARNING + line + "\n", FILES)).isEmpty();
  }
}
