package dev.once.core.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SmallFilesTest {
  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aByteOrderMarkNamesTheEncodingAndIsNoText(Charset charset) throws IOException {
    for (String text : new String[] {"", "x", "gr\u00f6\u00dfe \ud83d\ude00\r\n"}) {
      assertThat(SmallFiles.decode(("\ufeff" + text).getBytes(charset))).isEqualTo(text);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "x", "<", "gr\u00f6\u00dfe"})
  void textWithoutOneIsUtf8(String text) throws IOException {
    assertThat(SmallFiles.decode(text.getBytes(UTF_8))).isEqualTo(text);
  }
}
