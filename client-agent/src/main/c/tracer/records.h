// Writes down what a traced program does. Trace.java reads the records.
//
// A record is a letter, the inode and change time of what was there, a space, a path and a NUL:
//   a  the path was absent           p  only its presence was asked for
//   r  it was opened to be read      l  it was opened as a directory
//   x  it was run                    w  it was written or made
//   d  it was deleted or moved away    m  its mode or its time was set
//   k  it was read as a link           R  as r, and by an absolute name
//   b  the records that follow are of a process that runs this program
//   c  a socket was connected; this has no path
//   h  the machine's name or its processors were asked for; nor has this
//   t  a temporary file was deleted; its text stands in place of the path
//   e  it was loaded as code, which a library that is only linked against is not
// A probe's list has none of d, m, k, R, b, h and e. An empty record ends a complete list.
#pragma once

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

typedef struct {
  FILE *out;
  // Whether it is a caller's own run, and no probe. Its paths are all made absolute.
  bool watching;
  // Whether nothing is written down, and the opening of a pipe counts as a call that cannot be
  // told.
  bool guarding;
  // The extensions of the files whose text is wanted, in a row, as in ".ptx.ii".
  const char *temporaries;
} Records;

// It lets its caller go as soon as the output is written, and ends a moment later.
extern bool has_run_mold;

// For a process that has stopped at a system call. Returns false if the call cannot be told.
bool record_syscall(const Records *records, pid_t process);

// For one that has just started a program, which may be a script's interpreter.
bool record_program(const Records *records, pid_t process);
