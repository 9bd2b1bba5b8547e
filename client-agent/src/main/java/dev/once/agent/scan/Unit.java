package dev.once.agent.scan;

import dev.once.agent.inputs.FileView;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.launcher.Call;
import dev.once.agent.toolchain.Toolchain;

/** One compile, with the files as it sees them. */
public record Unit(Call call, Invocation invocation, Toolchain toolchain, FileView files) {}
