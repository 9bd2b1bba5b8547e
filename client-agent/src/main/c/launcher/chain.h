// The programs that may stand between `once` and the compiler.
#pragma once

// Passes over a leading once, ccache, sccache, distcc or icecc, and returns the rest of the
// command. With env, nice or the like in front, it becomes that program, and has it run Once again.
char **enter_chain(char **argv);

// Has the caller's compile run under these words.
void set_prefix(char **words);

// Puts the prefix, if there is one, in front of the caller's compile.
void apply_prefix(const char **program, char ***argv);
