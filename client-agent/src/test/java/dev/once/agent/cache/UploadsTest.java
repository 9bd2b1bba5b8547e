package dev.once.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.call.SideRecord;
import dev.once.agent.daemon.Agent;
import java.util.List;
import org.junit.jupiter.api.Test;

class UploadsTest extends Agents {
  @Test
  void resultsWaitOutAnOutage() throws Exception {
    Agent agent = agent();
    remote.cut();
    store(agent.call(), "a");
    store(agent.call(), "b");
    agent.session().flush();

    assertThat(agent.session().flush()).containsExactly("2 results are not uploaded: cut");
    remote.mend();
    assertThat(agent.session().flush()).isEmpty();
    assertThat(remote.store.present(List.of(key("a"), key("b")))).hasSize(2);
  }

  @Test
  void aRefusalIsFinalAndIsToldOnce() throws Exception {
    Agent agent = agent();
    remote.refusing = true;
    store(agent.call(), "a");
    agent.call().sideRecords().keep(SideRecord.SCAN_HINT, bytes("unit"), bytes("hint"));

    assertThat(agent.session().flush()).containsExactly("1 result is not uploaded: read only");
    remote.refusing = false;
    assertThat(agent.session().flush()).isEmpty();
    assertThat(remote.store.present(List.of(key("a")))).isEmpty();
  }
}
