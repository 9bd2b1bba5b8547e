package dev.once.agent.autopch;

import com.google.common.primitives.Longs;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.CallCache;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.SideRecord;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.core.store.Key;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What agents tell each other, and their successors, of automatic PCHs. Any of it may be lost. */
record PchNotes(CallCache cache) {
  /** A claim holds for one to two of these, so that an agent that is gone holds nobody up. */
  private static final long CLAIM_MILLIS = 60_000;

  private static final ByteString PRESENT = ByteString.copyFrom(new byte[1]);

  private static Hasher name(String subject, Key pch) {
    return new Hasher(subject).add(pch.bytes());
  }

  /** Says that this agent is making the PCH. */
  void claim(Key pch, long nowMillis) {
    keep(name("claim", pch).add(nowMillis / CLAIM_MILLIS).finish(), PRESENT);
  }

  /** An agent's own claim is in its store, and one that it has seen of another's is not. */
  boolean isClaimedByAnother(Key pch, long nowMillis) {
    return Stream.of(0, 1)
        .map(age -> name("claim", pch).add(nowMillis / CLAIM_MILLIS - age).finish())
        .anyMatch(
            claim ->
                cache.sideRecords().find(SideRecord.PCH_NOTE, claim).isEmpty()
                    && cache.sideRecords().findOnRemote(SideRecord.PCH_NOTE, claim).isPresent());
  }

  void keepSaving(Key pch, long millis) {
    keep(name("saving", pch).finish(), ByteString.copyFrom(Longs.toByteArray(millis)));
  }

  /** Brings it from the remote, for {@link #findSaving}. */
  void fetchSaving(Key pch) {
    cache.sideRecords().hasAny(SideRecord.PCH_NOTE, List.of(name("saving", pch).finish()));
  }

  /** The milliseconds that a use saves, as its maker has measured them. */
  Optional<Long> findSaving(Key pch) {
    return cache
        .sideRecords()
        .find(SideRecord.PCH_NOTE, name("saving", pch).finish())
        .filter(bytes -> bytes.size() == Long.BYTES)
        .map(bytes -> Longs.fromByteArray(bytes.toByteArray()));
  }

  /** Says that the unit has had to be compiled again without the PCH. */
  void keepUnfit(Key pch, Unit unit) {
    keep(unfit(pch, unit), PRESENT);
  }

  boolean isUnfit(Key pch, Unit unit) {
    return cache.sideRecords().hasAny(SideRecord.PCH_NOTE, List.of(unfit(pch, unit)));
  }

  private static ByteString unfit(Key pch, Unit unit) {
    return name("unfit", pch)
        .add(PathNames.baseName(unit.invocation().source()))
        .add(unit.call().terminal().present())
        .finish();
  }

  private void keep(ByteString name, ByteString content) {
    cache.sideRecords().keep(SideRecord.PCH_NOTE, name, content);
  }
}
