package dev.once.core.disclosure;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.CompileRecord.Outcome;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SharedRecordsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          MISS        | false | option                  | -DK=1 became -DK=2 | ''          | an option changed  | ''
          MISS        | false | environment             | V=1 was added      | ''          | a variable changed | ''
          MISS        | false | new                     | K is 1             | K is 1      | an input changed   | ''
          MISS        | true  | option                  | -DK changed        | It had 1    | -DK changed        | ''
          MISS        | false | path                    | it moved           | It was /a   | it moved           | It was /a
          MISS        | true  | not_stored              | not kept           | -DK=1 fails | not kept           | ''
          UNCACHEABLE | false | compile_failed          | it failed          | int k = 1   | it failed          | ''
          UNCACHEABLE | false | unknown_option          | unknown            | --token=1   | unknown            | --token=(hidden)
          UNCACHEABLE | false | unsupported_environment | refused            | V=1         | refused            | V=(hidden)
          """)
  void keepsOnlyTextThatIsKnownToBeSafe(
      String outcome,
      boolean hides,
      String kind,
      String summary,
      String detail,
      String shownSummary,
      String shownDetail) {
    Cause.Builder cause = Cause.newBuilder().setKind(kind).setSummary(summary).setDetail(detail);
    CompileRecord shared =
        SharedRecords.of(
            CompileRecord.newBuilder()
                .setOutcome(Outcome.valueOf("OUTCOME_" + outcome))
                .setHidesValues(hides)
                .addCauses(cause)
                .build());
    assertThat(shared.getCausesList())
        .containsExactly(cause.setSummary(shownSummary).setDetail(shownDetail).build());
    assertThat(SharedRecords.of(shared)).isEqualTo(shared);
  }

  @Test
  void dropsTheKeyAndASourceThatMayBeADefinition() {
    CompileRecord.Builder bypass =
        CompileRecord.newBuilder().setOutcome(Outcome.OUTCOME_UNCACHEABLE);
    assertThat(
            SharedRecords.of(
                bypass.clone().setSource("K=v.c").setKey(ByteString.copyFromUtf8("key")).build()))
        .isEqualTo(bypass.setSource("(no file)").setHidesValues(true).build());
  }
}
