package dev.once.core.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.store.Key;
import dev.once.core.store.Results;
import dev.once.proto.v1.Member;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PlacementTest {
  private static final List<Key> KEYS = IntStream.range(0, 100_000).mapToObj(Results::key).toList();

  private static Member member(int number, long weight, String zone) {
    return Member.newBuilder().setId("node" + number).setWeight(weight).setZone(zone).build();
  }

  /** Five zones of twenty, in three sizes. */
  private static List<Member> hundred() {
    return IntStream.range(0, 100)
        .mapToObj(number -> member(number, 2 + number / 5 % 3, "zone" + number % 5))
        .toList();
  }

  private static List<List<Member>> owners(List<Member> members) {
    Placement placement = new Placement(members, 2);
    return KEYS.parallelStream().map(key -> placement.rank(key).owners()).toList();
  }

  @Test
  void aHundredNodesAreBalancedAndAJoinMovesOnlyTheNewShare() {
    List<Member> members = hundred();
    List<List<Member>> before = owners(members);
    double perWeight = 2.0 * KEYS.size() / members.stream().mapToLong(Member::getWeight).sum();
    Map<Member, Long> counts =
        before.stream()
            .flatMap(List::stream)
            .collect(Collectors.groupingBy(member -> member, Collectors.counting()));
    assertThat(counts)
        .hasSize(100)
        .allSatisfy(
            (member, count) ->
                assertThat(count / perWeight / member.getWeight()).isBetween(0.9, 1.1));
    assertThat(before).allMatch(pair -> !pair.get(0).getZone().equals(pair.get(1).getZone()));

    Member joiner = member(100, 3, "zone0");
    List<List<Member>> after = owners(Stream.concat(members.stream(), Stream.of(joiner)).toList());
    List<Member> gains =
        IntStream.range(0, KEYS.size())
            .boxed()
            .flatMap(i -> after.get(i).stream().filter(owner -> !before.get(i).contains(owner)))
            .toList();
    assertThat(Set.copyOf(gains)).containsExactly(joiner);
    assertThat(gains.size() / (2.0 * KEYS.size())).isBetween(0.009, 0.011);
  }

  @Test
  void usesAZoneTwiceOnlyIfItMustAndADrainingNodeNever() {
    Member draining = member(3, 1000, "b").toBuilder().setDraining(true).build();
    Placement placement = new Placement(List.of(member(1, 1, "a"), member(2, 1, "a"), draining), 2);
    assertThat(placement.rank(KEYS.get(0)).owners())
        .extracting(Member::getId)
        .containsExactlyInAnyOrder("node1", "node2");
  }

  /** Nodes and agents of different releases have to agree on these. */
  @Test
  void neverChanges() {
    Placement placement = new Placement(hundred(), 2);
    assertThat(
            KEYS.stream()
                .limit(3)
                .flatMap(key -> placement.rank(key).owners().stream())
                .map(Member::getId)
                .collect(Collectors.joining(" ")))
        .isEqualTo("node96 node69 node83 node40 node43 node57");
  }
}
