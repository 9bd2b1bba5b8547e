package dev.once.agent.invocation;

/** Where the compiler stops. */
public enum Stage {
  PREPROCESSED,
  ASSEMBLY,
  OBJECT,
  PRECOMPILED_HEADER
}
