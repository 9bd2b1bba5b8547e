// The system calls that name a path, and how to stop a program at them.
#pragma once

#include <stdbool.h>
#include <sys/types.h>

typedef enum {
  LOOKS,
  READS_LINK,
  OPENS,
  RUNS,
  MAKES,
  MOVES,
  ALTERS,
  DELETES,
  CONNECTS,
  ASKS_MACHINE,
  READS_INPUT,
  LOADS
} Action;

typedef struct {
  Action action;
  // The address of the path, or of the socket's name.
  unsigned long name;
  // The descriptor that a relative path starts from, or that is loaded.
  int directory;
  // Those of open.
  int flags;
  // What is moved, likewise.
  unsigned long old_name;
  int old_directory;
} Syscall;

// Has this process and all that it starts stop at those calls, for their tracer.
bool stop_at_syscalls(void);

// For a stopped process. It fails for a program of another architecture.
bool read_syscall(pid_t process, Syscall *call);
