package dev.once.core.store;

import com.google.protobuf.ByteString;

/**
 * A part of a store whose keys are its own. No part of the name has a blank.
 *
 * @param space which kind of client it serves; empty for Once's agents
 */
public record Area(String space, String namespace, String scope) {
  public static final Area DEFAULT = new Area("", "", "");

  /** Ends the scope of an area of builds. No token's scope can have it. */
  private static final String BUILDS = "!builds";

  /** Where the same writers keep the reports of their builds, which is a tenant of its own. */
  public Area forBuilds() {
    return new Area(space, namespace, writersScope() + BUILDS);
  }

  public boolean holdsBuilds() {
    return scope.endsWith(BUILDS);
  }

  /** That of the tokens that write here. */
  public String writersScope() {
    return holdsBuilds() ? scope.substring(0, scope.length() - BUILDS.length()) : scope;
  }

  /** Nothing for the default area, which is all that format 1 had. */
  ByteString suffix() {
    return equals(DEFAULT)
        ? ByteString.EMPTY
        : ByteString.copyFromUtf8(space + " " + namespace + " " + scope);
  }

  static Area parse(ByteString suffix) {
    String[] parts = suffix.toStringUtf8().split(" ", -1);
    return parts.length == 3 ? new Area(parts[0], parts[1], parts[2]) : DEFAULT;
  }
}
