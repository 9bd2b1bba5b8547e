package dev.once.core.disclosure;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValuesTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          -DKEY=1                                     | -DKEY=(hidden)
          -DKEY=                                      | -DKEY=(hidden)
          -D KEY="a b"                                | -D KEY=(hidden)
          -DKEY(a)=a+7                                | -DKEY(hidden)
          -DONE,KEY=7                                 | -DONE,(hidden)
          /DKEY#7                                     | /DKEY#(hidden)
          --define-macro=KEY=7                        | --define-macro=KEY=(hidden)
          -Wp,-D,KEY=7                                | -Wp,-D,KEY=(hidden)
          -Xpreprocessor -D -Xpreprocessor KEY=7      | -Xpreprocessor -D -Xpreprocessor KEY=(hidden)
          --extra-arg=-Wp,-DKEY=7                     | --extra-arg=-Wp,-DKEY=(hidden)
          -Xcompiler -Iinc,-DKEY=7                    | -Xcompiler (hidden)
          -Xcompiler -Wall -DKEY=7                    | -Xcompiler -Wall (hidden)
          -Xclang -plugin-arg-x -Xclang word          | -Xclang (hidden)
          -Wa,--defsym,KEY=7                          | -Wa,--defsym,(hidden)
          -frandom-seed=7                             | -frandom-seed=(hidden)
          -fplugin-arg-x-word                         | -fplugin-arg-(hidden)
          --config={ExtraArgs: [-DKEY=7]}             | --config=(hidden)
          -Wno-3f9a77c01b2e                           | (hidden)
          -Zword                                      | (hidden)
          -pd29yZA==                                  | (hidden)
          word                                        | (hidden)
          """)
  void keepsOnlyTheName(String option, String shown) {
    assertThat(Values.hideInOption(option)).isEqualTo(shown);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-c", "-O2", "-g3", "-fPIC", "-fno-exceptions", "-Wc++11-compat", "-Werror=return-type",
        "-msse4.2", "-mavx512f", "-march=x86-64-v3", "-std=gnu++20", "-DNDEBUG", "-U FOO",
            "-I<source>/inc",
        "-isystem /opt/x", "/EHsc", "--extra-arg=-Wall", "-fsanitize=address,undefined"
      })
  void leavesWhatIsHarmless(String option) {
    assertThat(Values.hideInOption(option)).isEqualTo(option);
  }

  @Test
  void noVariableIsHarmless() {
    assertThat(Values.hideInVariable("CPATH=/a=b")).isEqualTo("CPATH=(hidden)");
    assertThat(Values.hideInVariable("no name=7")).isEqualTo("(hidden)");
  }
}
