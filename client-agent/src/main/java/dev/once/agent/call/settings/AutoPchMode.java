package dev.once.agent.call.settings;

/** When Once makes precompiled headers unasked. */
public enum AutoPchMode {
  /** Only with a compiler whose results have been shown to come out the same. */
  EXACT,
  /** Also with those whose results may differ. */
  ALL,
  OFF
}
