package dev.once.agent.call;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.store.Sha256;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

class HasherProperties {
  @Property(tries = 200, seed = "1")
  void digestsEachFieldAfterItsLength(
      @ForAll @Size(max = 12) List<@IntRange(max = 600) Integer> lengths) {
    Hasher hasher = new Hasher("");
    MessageDigest expected = Sha256.start();
    expected.update(new byte[Long.BYTES]);
    for (int length : lengths) {
      byte[] field = new byte[length + 1];
      for (int at = 0; at < field.length; at++) {
        field[at] = (byte) (at * 7 + length);
      }
      hasher.add(field, 1, field.length);
      expected.update(ByteBuffer.allocate(Long.BYTES).putLong(length).array());
      expected.update(field, 1, length);
    }
    assertThat(hasher.finish().toByteArray()).isEqualTo(expected.digest());
  }
}
