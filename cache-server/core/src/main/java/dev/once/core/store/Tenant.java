package dev.once.core.store;

import com.google.protobuf.ByteString;

/**
 * A scope, the trusted part of a namespace, or the builds of either. Tenants share no chunk, and
 * are counted apart.
 */
public record Tenant(String namespace, String scope) {
  public static final Tenant DEFAULT = new Tenant("", "");

  public static Tenant of(Key key) {
    return ofName(key.bytes());
  }

  /** Of an entry's or a chunk's key: a digest, and then an area. */
  static Tenant ofName(ByteString name) {
    return name.size() == Key.SIZE ? DEFAULT : of(Area.parse(name.substring(Key.SIZE)));
  }

  static Tenant of(Area area) {
    return new Tenant(area.namespace(), area.scope());
  }

  /** Where its chunks are, whichever kind of client sent them. */
  public Area area() {
    return new Area("", namespace, scope);
  }

  public boolean isScope() {
    return !area().writersScope().isEmpty();
  }

  boolean holdsBuilds() {
    return area().holdsBuilds();
  }
}
