package dev.once.agent.call;

/** Ends the attempt to cache a call, which then goes to the compiler untouched. */
public final class Bypass extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Reason reason;
  private final String remedy;

  /** The detail is raw text that names the cause. */
  public Bypass(Reason reason, String detail) {
    this(reason, detail, reason.remedy());
  }

  /** With a remedy in place of the reason's. */
  public Bypass(Reason reason, String detail, Remedy remedy) {
    this(reason, detail, remedy.text);
  }

  private Bypass(Reason reason, String detail, String remedy) {
    super(detail, null, false, false);
    this.reason = reason;
    this.remedy = remedy;
  }

  public Reason reason() {
    return reason;
  }

  /** Empty if no step is known to gain the hit. */
  public String remedy() {
    return remedy;
  }

  public String detail() {
    return String.valueOf(getMessage());
  }
}
