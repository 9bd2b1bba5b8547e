package dev.once.agent.preprocess.lex;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.agent.os.RawText;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LexedFileTest {
  private static final String TEXT =
      """
      #include <a.h>
      #define N 1 /* one */
      int a;
      int b;
      const char *s = "1.2" + 'x';
      """;

  private static int checksum(String text, boolean withLineNumbers) {
    return FileLexer.lex(RawText.bytes(text), ByteString.EMPTY, Dialect.of(Set.of()))
        .tokenChecksum(withLineNumbers);
  }

  @Test
  void theChecksumSurvivesCommentsAndNewLinesUnlessLinesCount() {
    String reworded = TEXT.replace("one", "the first").replace("int a", "int  a");
    String longer = "/* A note. */\n\n" + TEXT;

    assertThat(checksum(reworded, true)).isEqualTo(checksum(TEXT, true));
    assertThat(checksum(longer, false)).isEqualTo(checksum(TEXT, false));
    assertThat(checksum(longer, true)).isNotEqualTo(checksum(TEXT, true));
  }

  @ParameterizedTest
  @CsvSource({"a.h, b.h", "N 1, N 2", "1.2, 1.3", "x, y", "+, -", "'a;\nint b', 'b;\nint a'"})
  void itChangesWithAnyToken(String before, String after) {
    assertThat(checksum(TEXT.replace(before, after), false)).isNotEqualTo(checksum(TEXT, false));
  }
}
