package dev.once.agent.call.command;

/** Where the compiler stops. */
public enum Stage {
  PREPROCESSED,
  ASSEMBLY,
  OBJECT,
  PRECOMPILED_HEADER
}
