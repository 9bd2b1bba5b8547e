// Has a signal that would end this process take effect at once, whatever it is waiting for.
#pragma once

#include <signal.h>

typedef void Handler(int number, siginfo_t *info, void *context);

// The signals by which a user or a build tool ends a job.
extern const int JOB_SIGNALS[];
// Those, and the others that can reach a process which is writing files.
extern const int FATAL_SIGNALS[];

// The list ends with 0. NULL restores the default. A signal that the caller ignores stays ignored,
// and a handler interrupts any system call.
void handle_signals(const int *numbers, Handler *handler);

// Returns the mask that release_signals restores.
sigset_t hold_signals(void);
void release_signals(const sigset_t *original);
