package dev.once.core.client;

import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.proto.v1.Member;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Which members own a key: rendezvous hashing, weighted by capacity. Agents and nodes of every
 * release must agree on it, so the arithmetic is part of the protocol.
 */
public final class Placement {
  /** The members, by their claim to one key. */
  public record Ranking(List<Member> members, int replicas) {
    public List<Member> owners() {
      return owners(member -> true);
    }

    /**
     * Those that would own it if only these members were there. Zones are not used twice while
     * another is free.
     */
    public List<Member> owners(Predicate<Member> present) {
      List<Member> owners = new ArrayList<>();
      List<Member> passedOver = new ArrayList<>();
      Set<String> zones = new HashSet<>();
      for (Member member : members) {
        if (owners.size() == replicas) {
          break;
        } else if (!member.getDraining() && present.test(member)) {
          (member.getZone().isEmpty() || zones.add(member.getZone()) ? owners : passedOver)
              .add(member);
        }
      }
      owners.addAll(passedOver.subList(0, Math.min(passedOver.size(), replicas - owners.size())));
      return owners;
    }
  }

  private final List<Member> members;
  private final long[] seeds;
  private final int replicas;

  public Placement(List<Member> members, int replicas) {
    this.members = members.stream().sorted(Comparator.comparing(Member::getId)).toList();
    this.replicas = Math.max(1, replicas);
    seeds =
        this.members.stream()
            .mapToLong(
                member -> ByteBuffer.wrap(Sha256.of(member.getIdBytes().toByteArray())).getLong())
            .toArray();
  }

  public List<Member> members() {
    return members;
  }

  public int replicas() {
    return replicas;
  }

  /** The area plays no part, so a scope's entry and the trusted one are found in one call. */
  public Ranking rank(Key key) {
    long point = key.digest().asReadOnlyByteBuffer().getLong();
    double[] scores = new double[seeds.length];
    for (int i = 0; i < seeds.length; i++) {
      double uniform = ((mix(point ^ seeds[i]) >>> 12) + 0.5) / (1L << 52);
      scores[i] = StrictMath.log(uniform) / Math.max(1, members.get(i).getWeight());
    }
    return new Ranking(
        IntStream.range(0, seeds.length)
            .boxed()
            .sorted(Comparator.comparingDouble(i -> -scores[i]))
            .map(members::get)
            .toList(),
        replicas);
  }

  /** SplitMix64's finaliser. */
  private static long mix(long value) {
    long mixed = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94d049bb133111ebL;
    return mixed ^ (mixed >>> 31);
  }
}
