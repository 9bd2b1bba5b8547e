package dev.once.agent.preprocess.lex;

/** The scanner cannot be sure of this unit, and gives way to the compiler's {@code -E}. */
public final class ScanAbandoned extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The cause is raw text. */
  public ScanAbandoned(String cause) {
    super(cause, null, false, false);
  }

  public String cause() {
    return String.valueOf(getMessage());
  }
}
