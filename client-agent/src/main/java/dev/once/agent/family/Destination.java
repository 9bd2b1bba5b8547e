package dev.once.agent.family;

import dev.once.agent.call.launcher.WriteMode;

/**
 * Where one output goes.
 *
 * @param path as the caller spelt it; empty for a standard stream
 * @param required whether every successful compile writes it
 */
public record Destination(String path, WriteMode writeMode, boolean required) {}
