package dev.once.agent.compile;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.family.Notes;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.core.store.Key;
import dev.once.proto.v1.HiddenInputs;
import java.util.Optional;

/**
 * Remembers which hidden inputs a unit has, so that its next hit needs no preview. A wrong note
 * only misses, since the names are part of the keys that they lead to.
 */
record HiddenInputNotes(Notes notes) {
  Optional<HiddenInputs> find(KeySet own) {
    try {
      Optional<ByteString> note = notes.find(keyFor(own));
      return note.isEmpty() ? Optional.empty() : Optional.of(HiddenInputs.parseFrom(note.get()));
    } catch (InvalidProtocolBufferException e) {
      return Optional.empty();
    }
  }

  /** Returns whether that is news. */
  boolean keep(KeySet own, HiddenInputs names) {
    if (find(own).filter(names::equals).isPresent()) {
      return false;
    }
    notes.keep(keyFor(own), names.toByteString());
    return true;
  }

  private static Key keyFor(KeySet own) {
    // A fixed time makes the date no input.
    return new Key(
        new Hasher("once hidden inputs")
            .add(own.all().get(0).bytes())
            .add(own.keyFor(Binding.EPOCH).isPresent())
            .finish());
  }
}
