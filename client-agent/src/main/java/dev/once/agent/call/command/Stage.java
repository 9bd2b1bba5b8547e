package dev.once.agent.call.command;

/** Where the compiler stops. */
public enum Stage {
  PREPROCESSED,
  /** It only checks the code. */
  SYNTAX,
  ASSEMBLY,
  OBJECT,
  PRECOMPILED_HEADER,
  MODULE_INTERFACE
}
