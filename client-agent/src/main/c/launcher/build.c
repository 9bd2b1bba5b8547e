#include "build.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "run.h"
#include "search.h"
#include "session.h"

// The label leaves the arguments out, since they may hold secrets.
static void name_build(const char *program) {
  unsigned long long id;
  if (getrandom(&id, sizeof id, GRND_NONBLOCK) != sizeof id) id = time(NULL) << 22 ^ getpid();
  char directory[PATH_MAX], *name;
  if (asprintf(&name, "%012llx %s in %s", id & 0xffffffffffff, base_name(program),
               getcwd(directory, sizeof directory) ? base_name(directory) : "?") >= 0) {
    setenv("ONCE_RUN", name, 1);
  }
}

// Returns the child's status, having passed on the signals that were meant for it.
static int supervise(pid_t child, const sigset_t *watched, bool *interrupted) {
  for (int status;;) {
    siginfo_t info;
    if (sigwaitinfo(watched, &info) < 0) continue;
    if (info.si_signo == SIGCHLD) {
      if (waitpid(child, &status, WNOHANG) == child) return status;
      continue;
    }
    *interrupted = true;
    // The terminal signals the whole group, the child included.
    if (info.si_code != SI_KERNEL) kill(child, info.si_signo);
  }
}

// In a process of its own, since a call that the agent answers ends the caller.
static void summarise(char **arguments) {
  pid_t child = fork();
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (call_agent(NULL, &arguments, false) == NOT_RUNNING)
      fputs("once: no agent is running, so there is nothing to report\n", stderr);
    _exit(0);
  }
  if (child > 0) waitpid(child, NULL, 0);
}

// Has the agent start, connect and fetch while the build configures. The build's compiles and its
// summary meet any failure too, and report it.
static pid_t start_agent_early(const sigset_t *mask) {
  pid_t child = fork();
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigprocmask(SIG_SETMASK, mask, NULL);
    int nothing = open("/dev/null", O_RDWR);
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) dup2(nothing, fd);
    call_agent(NULL, &(char **){(char *[]){"agent", "start", NULL}}, true);
    _exit(0);
  }
  return child;
}

void run_build(char **arguments, char **command, bool caches) {
  name_build(command[0]);
  sigset_t watched, original;
  sigemptyset(&watched);
  static const int WATCHED[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
  for (size_t i = 0; i < sizeof WATCHED / sizeof *WATCHED; i++) sigaddset(&watched, WATCHED[i]);
  signal(SIGCHLD, SIG_DFL);
  sigprocmask(SIG_BLOCK, &watched, &original);
  pid_t child = fork();
  if (child <= 0) {
    // If there can be no child, the build matters more than its summary.
    sigprocmask(SIG_SETMASK, &original, NULL);
    if (child == 0) prctl(PR_SET_PDEATHSIG, SIGKILL);
    exec_program(command[0], command);
    int error = errno;
    fprintf(stderr, "once: cannot run %s: %s\n", command[0], strerror(error));
    _exit(error == ENOENT ? 127 : 126);
  }
  pid_t starter = caches ? start_agent_early(&original) : -1;
  bool interrupted = false;
  int status = supervise(child, &watched, &interrupted);
  sigprocmask(SIG_SETMASK, &original, NULL);
  if (!interrupted || status == 0) {
    if (starter > 0) waitpid(starter, NULL, 0);
    summarise(arguments);
  }
  exit_like(status);
}
