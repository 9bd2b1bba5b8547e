package dev.once.agent.call.settings;

/** When Once makes precompiled headers unasked. */
public enum AutoPchMode {
  /** Only where objects have been shown to come out the same. */
  EXACT,
  /** Also with Clang, whose results may differ, and with compilers that have not been measured. */
  ALL,
  OFF
}
