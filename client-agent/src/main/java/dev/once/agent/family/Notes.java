package dev.once.agent.family;

import com.google.protobuf.ByteString;
import dev.once.core.store.Key;
import java.util.Optional;

/** Keeps a few bytes under a key, on this machine alone. A note may be lost at any time. */
public interface Notes {
  void keep(Key key, ByteString note);

  Optional<ByteString> find(Key key);
}
