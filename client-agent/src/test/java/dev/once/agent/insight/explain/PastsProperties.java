package dev.once.agent.insight.explain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.proto.v1.UnitPast;
import dev.once.proto.v1.UnitSnapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

class PastsProperties {
  private static List<UnitSnapshot> after(Stream<Compile> compiles) {
    List<UnitSnapshot> kept = List.of();
    for (Compile compile : compiles.toList()) {
      kept = Pasts.unpack(Pasts.with(compile.snapshot(), kept));
    }
    return kept;
  }

  @Property(tries = 20, seed = "1")
  void everyConfigurationKeepsItsLatestWhole(
      @ForAll @Size(max = 200) List<@IntRange(max = 19) Integer> order) {
    Map<Integer, UnitSnapshot> latest = new HashMap<>();
    List<Compile> compiles = new ArrayList<>();
    for (int configuration : order) {
      // Half of them differ only in a value.
      Compile compile =
          new Compile(
              compiles.size(),
              (configuration < 10 ? "-DMODE=" : "-Wextra") + configuration,
              "a.h=1 b.h=" + compiles.size());
      compiles.add(compile);
      latest.put(configuration, compile.snapshot());
    }

    assertThat(after(compiles.stream()))
        .containsAll(latest.values())
        .hasSizeLessThanOrEqualTo(Pasts.MAX_SNAPSHOTS);
  }

  @Example
  void neitherBranchesNorAChangingValueCrowdOutTheMainBranch() {
    Compile main = new Compile(0, "-O2", "a.h=0").branch("main");
    Stream<Compile> others =
        IntStream.range(1, 200)
            .mapToObj(
                n ->
                    n % 2 == 0
                        ? new Compile(n, "-O2", "a.h=" + n).branch("topic" + n)
                        : new Compile(n, "-DCOMMIT=" + n, ""));

    assertThat(after(Stream.concat(Stream.of(main), others)))
        .contains(main.snapshot())
        .hasSize(2 * Pasts.MAX_OF_ONE_CONFIGURATION);
  }

  @Example
  void aPathInAValueDoesNotCrowdOutTheFilesOfAnOldBranch() {
    Compile old = new Compile(0, "-DTOP=/ci/0", "a.h=0").branch("topic");
    Stream<Compile> others =
        IntStream.range(1, 100)
            .mapToObj(n -> new Compile(n, "-DTOP=/ci/" + n, "a.h=" + n).branch("main"));

    assertThat(after(Stream.concat(Stream.of(old), others))).contains(old.snapshot());
  }

  @Example
  void aSnapshotWithANumberThatStandsForNoFileIsLeftOut() {
    assertThat(
            Pasts.unpack(
                UnitPast.newBuilder()
                    .addSnapshots(UnitSnapshot.newBuilder().addFileNumbers(-1))
                    .build()))
        .isEmpty();
  }
}
