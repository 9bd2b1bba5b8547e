package dev.once.agent.preprocess.macro;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Tokenizer;
import java.math.BigInteger;
import java.util.List;
import java.util.Set;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class ConditionProperties {
  private static final Dialect C = Dialect.of(Set.of());

  @Provide
  Arbitrary<String> operators() {
    return Arbitraries.of("+", "-", "*", "/", "%", "&", "|", "^", "<");
  }

  @Property(seed = "1", tries = 3000)
  void unsignedArithmeticIsModular(
      @ForAll long left, @ForAll long right, @ForAll("operators") String operator) {
    BigInteger a = new BigInteger(Long.toUnsignedString(left));
    BigInteger b = new BigInteger(Long.toUnsignedString(right | 1));
    BigInteger expected =
        switch (operator) {
          case "+" -> a.add(b);
          case "-" -> a.subtract(b);
          case "*" -> a.multiply(b);
          case "/" -> a.divide(b);
          case "%" -> a.mod(b);
          case "&" -> a.and(b);
          case "|" -> a.or(b);
          case "^" -> a.xor(b);
          default -> a.compareTo(b) < 0 ? BigInteger.ONE : BigInteger.ZERO;
        };
    String sum = "(%du %s 0x%x)".formatted(a, operator, b);
    assertThat(holds(sum + " == 0%oULL".formatted(expected.mod(BigInteger.TWO.pow(64))))).isTrue();
    assertThat(
            holds(
                sum
                    + " == %du"
                        .formatted(expected.add(BigInteger.ONE).mod(BigInteger.TWO.pow(64)))))
        .isFalse();
  }

  private static boolean holds(String condition) {
    return Condition.isTrue(Tokenizer.tokens(condition, C), Macros.context(C, List.of()));
  }
}
