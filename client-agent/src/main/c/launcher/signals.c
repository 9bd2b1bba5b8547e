#include "signals.h"

#include <stddef.h>

const int JOB_SIGNALS[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, 0};
const int FATAL_SIGNALS[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM, SIGALRM,
                             SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ, 0};

void handle_signals(const int *numbers, Handler *handler) {
  struct sigaction wanted = {.sa_handler = SIG_DFL}, before;
  if (handler) wanted = (struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO};
  for (; *numbers; numbers++) {
    if (sigaction(*numbers, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
      sigaction(*numbers, &wanted, NULL);
  }
}

sigset_t hold_signals(void) {
  sigset_t all, original;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &original);
  return original;
}

void release_signals(const sigset_t *original) { sigprocmask(SIG_SETMASK, original, NULL); }
