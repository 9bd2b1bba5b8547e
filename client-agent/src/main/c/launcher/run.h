// Runs a compiler as a child, and records what it prints.
#pragma once

#include "buffer.h"

typedef struct {
  // The working directory, unless it is NULL or empty.
  const char *directory;
  const char *program;
  char **argv;
  // NAME=VALUE sets a variable, and NAME removes it.
  char **environment_changes;
  // The value for LD_PRELOAD, unless it is NULL.
  const char *preload;
  // The caller's own compile: it has the caller's stdin, and what it prints is passed on at once.
  bool visible;
  // Unless it is NULL, the command is Once's version of the caller's, and this is its $PWD. What it
  // prints is then held back, since the agent puts the caller's paths into it.
  const char *pwd;
  // Its stdout goes into the same stream as its stderr, which keeps their order.
  bool merged;
  // The stdin of a run that is not visible.
  const char *input;
  size_t input_size;
  // Past so many bytes on a stream, what it prints is not kept.
  size_t limit;
} Run;

typedef struct {
  // As from waitpid.
  int status;
  // The processor time of the child, and of all that it has waited for.
  unsigned cpu_millis;
  // This process was sent a signal meanwhile, and has passed it on.
  bool interrupted;
  Buffer out;
  Buffer err;
} RunResult;

// As execvp. It returns only if it fails, with errno set.
void exec_program(const char *program, char **argv);

// Returns false if nothing was started.
bool run_child(const Run *run, RunResult *result);

// Whether this process descends from such a child, and so another call is waiting for it.
bool is_within_call(void);

// Ends this process in the way that a child ended.
_Noreturn void exit_like(int status);
