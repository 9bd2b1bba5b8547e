package dev.once.agent.compile;

import dev.once.agent.cache.journal.Counter;

/** There is no scan to trust, so the unit is keyed on what the compiler shows. */
final class ScanFailure extends Exception {
  private static final long serialVersionUID = 1;

  final Counter event;

  /** The cause is raw text. */
  ScanFailure(Counter event, String cause) {
    super(cause, null, false, false);
    this.event = event;
  }

  String cause() {
    return String.valueOf(getMessage());
  }
}
