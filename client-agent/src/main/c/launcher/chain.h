// The programs that may stand between `once` and the compiler.
#pragma once

// Does what a leading once, ccache, sccache, distcc, icecc, env or nice would do, and returns the
// rest of the command. It stops at anything that it does not fully understand.
char **enter_chain(char **argv);

// Has the caller's compile run under these words.
void set_prefix(char **words);

// Puts the prefix, if there is one, in front of the caller's compile.
void apply_prefix(const char **program, char ***argv);
