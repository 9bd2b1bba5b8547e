package dev.once.agent.call;

/** Ends the attempt to cache a call, which then goes to the compiler untouched. */
public final class Bypass extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Reason reason;

  /** The detail is raw text that names the cause. */
  public Bypass(Reason reason, String detail) {
    super(detail, null, false, false);
    this.reason = reason;
  }

  public Reason reason() {
    return reason;
  }

  public String detail() {
    return String.valueOf(getMessage());
  }
}
