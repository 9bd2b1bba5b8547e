package dev.once.server.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.client.Placement;
import dev.once.core.store.Sha256;
import dev.once.proto.v1.ClusterSettings;
import dev.once.proto.v1.Member;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * The cluster as a node last saw it.
 *
 * @param live the members that hold a lease, each with the fingerprint that it has finished repair
 *     for
 * @param fingerprint changes with anything that calls for a new pass of repair
 */
record ClusterView(
    ClusterSettings settings, Placement placement, Map<String, String> live, String fingerprint) {
  static ClusterView of(ClusterSettings settings, List<Member> members, Map<String, String> live) {
    Placement placement = new Placement(members, settings.getReplicas());
    String facts =
        placement.replicas()
            + placement.members().stream()
                .map(
                    member ->
                        List.of(
                                member.getId(),
                                member.getZone(),
                                member.getWeight(),
                                member.getDraining(),
                                member.getIncarnation())
                            .toString())
                .collect(Collectors.joining());
    return new ClusterView(
        settings,
        placement,
        live,
        HexFormat.of().formatHex(Sha256.of(facts.getBytes(UTF_8)), 0, 8));
  }

  List<Member> members() {
    return placement.members();
  }

  boolean isLive(Member member) {
    return live.containsKey(member.getId());
  }

  /** Whether every entry is where placement says, so that a miss need look no further. */
  boolean isSettled() {
    return members().stream().allMatch(member -> fingerprint.equals(live.get(member.getId())));
  }
}
