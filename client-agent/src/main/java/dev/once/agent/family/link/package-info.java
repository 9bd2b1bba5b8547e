/**
 * Links through GCC and Clang, with any linker. The command line has to tell only where the outputs
 * go, and which paths may be another checkout's: the trace shows all that is read.
 */
@NullMarked
package dev.once.agent.family.link;

import org.jspecify.annotations.NullMarked;
