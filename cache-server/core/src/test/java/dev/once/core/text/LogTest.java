package dev.once.core.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class LogTest {
  @Test
  void whatIsNotWrittenIsCounted() {
    StringWriter text = new StringWriter();
    Log log = new Log(new PrintWriter(text));
    for (int count = 0; count < 100; count++) {
      log.warnSparingly("etcd", "no answer");
    }
    log.warnSparingly("etcd", "another node has this id");
    for (int count = 0; count < 25; count++) {
      log.warnSparingly("refusals", "refused\n" + count);
    }
    log.flush();
    assertThat(text.toString().lines().map(line -> line.split(" ", 3)[2]))
        .hasSize(14)
        .contains(
            "no answer",
            "no answer (99 more times)",
            "another node has this id",
            "refused\\x0a9",
            "15 more about refusals, not shown");
  }
}
