package dev.once.server.grpc;

import dev.once.core.wire.Wire;
import dev.once.server.budget.Lane;
import io.grpc.MethodDescriptor;

/** Which lane a method's calls take, and how large a message it accepts. */
record MethodRule(Lane lane, int maxMessageSize) {
  /**
   * What gRPC's clients take for granted. It also holds the largest batch that Capabilities
   * promises, with a digest for each blob.
   */
  static final int LARGEST_MESSAGE = 4 << 20;

  static final MethodRule OPEN = new MethodRule(Lane.OPEN, 4 << 10);

  /** Some keys, or a resource's name. */
  private static final int QUESTION = 32 << 10;

  /** A method that is not named here stops the start, so that none goes without a budget. */
  static MethodRule of(MethodDescriptor<?, ?> method) {
    return switch (String.valueOf(method.getBareMethodName())) {
      case "Get", "GetMany", "Describe", "GetUnit", "Read", "QueryWriteStatus", "GetCapabilities" ->
          new MethodRule(Lane.READ, QUESTION);
      case "GetActionResult", "FindMissingBlobs", "BatchReadBlobs" ->
          new MethodRule(Lane.QUERY, LARGEST_MESSAGE);
      case "ClusterStatus", "Report", "Offer", "Find", "List" ->
          new MethodRule(Lane.QUERY, Wire.MAX_MESSAGE_SIZE);
      case "ListBuilds", "GetRecords" -> new MethodRule(Lane.PAGES, QUESTION);
      case "Put", "Remove", "PutUnit", "PutBuild" ->
          new MethodRule(Lane.WRITE, Wire.MAX_MESSAGE_SIZE);
      case "Write", "BatchUpdateBlobs", "UpdateActionResult" ->
          new MethodRule(Lane.WRITE, LARGEST_MESSAGE);
      case "Purge", "Drain", "ApplyPurge", "Greet" -> new MethodRule(Lane.ADMIN, QUESTION);
      default -> throw new IllegalArgumentException(method.getFullMethodName() + " has no lane");
    };
  }

  Lane laneForNodes() {
    return switch (lane) {
      case WRITE -> Lane.NODE_WRITE;
      case ADMIN -> Lane.NODE_ADMIN;
      default -> Lane.NODE_READ;
    };
  }

  /** Whether a call changes nothing, and so can be run again if its answer has to wait. */
  boolean onlyReads() {
    return lane == Lane.READ || lane == Lane.QUERY || lane == Lane.PAGES;
  }
}
