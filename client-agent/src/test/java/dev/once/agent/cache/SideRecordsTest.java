package dev.once.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.SideRecord;
import dev.once.agent.call.SideRecords;
import dev.once.agent.daemon.Agent;
import dev.once.core.store.Chunks;
import dev.once.core.store.Key;
import dev.once.proto.v1.HiddenInputs;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class SideRecordsTest extends Agents {
  private static final ByteString NAME = bytes("name");

  @Test
  void eachKindHasItsOwnKeysAndOnlyTheSharedOnesLeaveTheMachine() throws Exception {
    Agent agent = agent();
    for (SideRecord kind : SideRecord.values()) {
      agent.call().sideRecords().keep(kind, NAME, bytes(kind.name()));
    }
    agent.flush();
    SideRecords other = agent().call().sideRecords();

    for (SideRecord kind : SideRecord.values()) {
      assertThat(agent.call().sideRecords().find(kind, NAME)).contains(bytes(kind.name()));
      assertThat(other.find(kind, NAME)).isEmpty();
      assertThat(other.findOnRemote(kind, NAME).isPresent())
          .as(kind.name())
          .isEqualTo(kind.sharing != SideRecord.Sharing.LOCAL);
    }
    assertThat(agent.count(Counter.UPLOADS)).isZero();
  }

  @Test
  void aPrivateOneIsUnderAKeyThatOthersCannotWorkOut() throws Exception {
    Agent agent = agent("token");
    agent.call().sideRecords().keep(SideRecord.COMPILER_ANSWERS, NAME, bytes("secret"));
    agent
        .call(SHARE_KEYS)
        .sideRecords()
        .keep(SideRecord.COMPILER_ANSWERS, bytes("open"), bytes("plain"));
    agent.flush();
    SideRecords other = agent("another").call().sideRecords();

    assertThat(agent.call().sideRecords().find(SideRecord.COMPILER_ANSWERS, NAME))
        .contains(bytes("secret"));
    assertThat(other.findOnRemote(SideRecord.COMPILER_ANSWERS, NAME)).isEmpty();
    assertThat(other.findOnRemote(SideRecord.COMPILER_ANSWERS, bytes("open")))
        .contains(bytes("plain"));
  }

  @Test
  void oneThatIsMalformedOrTooLargeIsNotThere() throws Exception {
    SideRecords records = agent().call().sideRecords();
    records.keep(SideRecord.HIDDEN_INPUTS, NAME, bytes("\377"));
    records.keep(SideRecord.KEY_INPUTS, NAME, ByteString.copyFrom(new byte[Chunks.MAX_SIZE + 1]));

    assertThat(records.find(SideRecord.HIDDEN_INPUTS, NAME, HiddenInputs.parser())).isEmpty();
    assertThat(records.find(SideRecord.KEY_INPUTS, NAME)).isEmpty();
  }

  @Test
  void oneThatIsKeptLaterIsMadeOnceWhenItIsReadOrTheStoreCatchesUp() throws Exception {
    Agent agent = agent();
    agent.local().store().openIfMade(1 << 26);
    SideRecords records = agent.call().sideRecords();
    List<String> made = new ArrayList<>();
    for (String name : List.of("read", "unread", "replaced")) {
      records.keepLater(
          SideRecord.KEY_INPUTS,
          bytes(name),
          () -> {
            made.add(name);
            return bytes(name);
          },
          100);
    }
    records.keep(SideRecord.KEY_INPUTS, bytes("replaced"), bytes("new"));
    assertThat(made).isEmpty();

    assertThat(records.find(SideRecord.KEY_INPUTS, bytes("read"))).contains(bytes("read"));
    assertThat(made).containsExactly("read");
    agent.local().store().catchUp();
    assertThat(made).containsExactly("read", "unread");
    assertThat(records.find(SideRecord.KEY_INPUTS, bytes("unread"))).contains(bytes("unread"));
    assertThat(records.find(SideRecord.KEY_INPUTS, bytes("replaced"))).contains(bytes("new"));
  }

  @Test
  void aReadOnlyCallKeepsNoneLater() throws Exception {
    Agent agent = agent();
    agent.local().store().openIfMade(1 << 26);
    SideRecords records = agent.call(READ_ONLY).sideRecords();
    records.keepLater(SideRecord.KEY_INPUTS, NAME, () -> bytes("listing"), 100);

    assertThat(records.find(SideRecord.KEY_INPUTS, NAME)).isEmpty();
  }

  @Test
  void aRetiredPchIsHeardOfWithinAMinuteEvenFromAReadOnlyCall() throws Exception {
    Key pch = key("pch");
    Agent other = agent();
    assertThat(other.call().isRetired(pch)).isFalse();
    Agent finder = agent();
    finder.call(READ_ONLY).sideRecords().keep(SideRecord.RETIRED_PCH, pch.bytes(), pch.bytes());
    finder.flush();

    assertThat(finder.call().isRetired(pch)).isTrue();
    assertThat(other.call().isRetired(pch)).isFalse();
    clock.advance(Duration.ofSeconds(61));
    assertThat(other.call().isRetired(pch)).isTrue();
  }

  /** Servers hold snapshots under it, from agents of 0.3.0 too. */
  @Test
  void theKeyOfASourcesSnapshotsChangesOnlyWithItsVersion() {
    assertThat(SideRecord.SNAPSHOTS.key(bytes("src/m.c")).bytes())
        .isEqualTo(new Hasher("once unit 2").add("src/m.c").finish());
  }
}
