package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Origin;
import dev.once.proto.v1.PurgeRule;

/** Tells which entries a purge is for. */
public record Purge(PurgeRule rule) {
  /** What the keys that it covers start with. */
  ByteString keyPrefix() {
    return rule.getDigest();
  }

  public boolean covers(Key key, Origin origin) {
    return origin.getWrittenMicros() <= rule.getUntilMicros()
        && key.bytes().startsWith(rule.getDigest())
        && (rule.getWritersCount() == 0 || rule.getWritersList().contains(origin.getWriter()))
        && (rule.getScope().isEmpty() || rule.getScope().equals(key.area().scope()))
        && (rule.getNamespace().isEmpty() || rule.getNamespace().equals(key.area().namespace()));
  }
}
