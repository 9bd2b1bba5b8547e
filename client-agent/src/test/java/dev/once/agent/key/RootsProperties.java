package dev.once.agent.key;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class RootsProperties {
  private static final Roots HERE =
      new Roots(List.of(new Root(Root.BUILD, "/a/p/b"), new Root(Root.SOURCE, "/a/p")));
  private static final Roots THERE =
      new Roots(List.of(new Root(Root.BUILD, "/c/out"), new Root(Root.SOURCE, "/c/q")));

  @Provide
  Arbitrary<String> paths() {
    return Arbitraries.of(
            "/a", "/p", "/b", "/p-deps", "/a/p", "x", "/", " ", "\1", "S", "\1S", "\1-")
        .list()
        .ofMaxSize(5)
        .map(parts -> String.join("", parts));
  }

  @Property(tries = 2000, seed = "1")
  void noTwoPathsAreWrittenAlike(@ForAll("paths") String one, @ForAll("paths") String other) {
    assertThat(HERE.portable(one).equals(HERE.portable(other))).isEqualTo(one.equals(other));
  }

  @Property(tries = 1000, seed = "2")
  void aPathIsRestoredAsItWasOrNotAtAll(@ForAll("paths") String path) {
    assertThat(HERE.restore(HERE.portable(path)))
        .isEqualTo(Optional.of(path).filter(unused -> !path.contains("\1")));
    assertThat(HERE.restore(HERE.portableText(path))).isEqualTo(HERE.restore(HERE.portable(path)));
  }

  @Example
  void aPathMovesWithItsInnermostRootAndANeighbourStays() {
    assertThat(
            Stream.of("/a/p/m.c", "/a/p/b/gen.h", "/a/p/build.h", "/a/p-deps/x.h")
                .map(path -> THERE.restore(HERE.portable(path)).orElseThrow()))
        .containsExactly("/c/q/m.c", "/c/out/gen.h", "/c/q/build.h", "/a/p-deps/x.h");
    assertThat(THERE.restore(HERE.portableText("'/a/p/m.c':1: see /x/a/p/m.c")))
        .contains("'/c/q/m.c':1: see /x/a/p/m.c");
    assertThat(Roots.NONE.restore(HERE.portable("/a/p/m.c"))).isEmpty();
  }
}
