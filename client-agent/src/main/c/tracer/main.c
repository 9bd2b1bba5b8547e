// Runs a program, and lists the paths that it and its children look at. records.h has the format.
//
// once-lookups PROGRAM ARGUMENT0 ARGUMENT...
//   For a probe. The list goes to stdout, and the program's own stdout to stderr.
// once-lookups --watch EXTENSIONS PROGRAM ARGUMENT0 ARGUMENT... [--once-log /proc/self/fd/N]
//   For a caller's own run, which goes ahead even if it cannot be traced.
// once-lookups --no-pipes PROGRAM ARGUMENT0 ARGUMENT...
//   For a run that must not drain a pipe. It lists nothing, and ends the program before it can.
//
// Each ends as the program did, but the last has two statuses of its own.

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/wait.h>
#include <unistd.h>

#include "records.h"
#include "syscalls.h"

// PipedInputs.java has the same.
enum { CANNOT_TRACE = 124, MET_PIPE = 125 };

enum { MOLD_MS = 1000 };

static volatile pid_t child;

static void pass_on(int signal, siginfo_t *info, void *context) {
  (void)context;
  // The terminal signals the whole group, the child included.
  if (child > 0 && info->si_code != SI_KERNEL) kill(child, signal);
}

_Noreturn static void become(char **command) {
  execv(command[0], command + 1);
  // As shells do with a script that lacks "#!".
  if (errno == ENOEXEC) {
    command[1] = command[0];
    command[0] = "/bin/sh";
    execv(command[0], command);
  }
  fprintf(stderr, "once: cannot run %s: %s\n", command[0], strerror(errno));
  _exit(126);
}

static bool start(char **command, const Records *records) {
  int gate[2];
  if (pipe2(gate, O_CLOEXEC) != 0 || (child = fork()) < 0) return false;
  if (child == 0) {
    char traced;
    close(gate[1]);
    bool stops = read(gate[0], &traced, 1) == 1 && stop_at_syscalls();
    if (!records->watching && !stops) _exit(CANNOT_TRACE);
    if (!records->watching && !records->guarding && dup2(STDERR_FILENO, STDOUT_FILENO) < 0)
      _exit(1);
    become(command);
  }
  long options = PTRACE_O_TRACESECCOMP | PTRACE_O_TRACEEXEC | PTRACE_O_TRACEFORK |
                 PTRACE_O_TRACEVFORK | PTRACE_O_TRACECLONE | PTRACE_O_EXITKILL;
  if (ptrace(PTRACE_SEIZE, child, NULL, options) == 0 && write(gate[1], "", 1) != 1)
    kill(child, SIGKILL);
  close(gate[1]);
  return true;
}

static void resume(pid_t process, int status) {
  int event = status >> 16;
  bool suspended = event == PTRACE_EVENT_STOP && WSTOPSIG(status) != SIGTRAP;
  ptrace(suspended ? PTRACE_LISTEN : PTRACE_CONT, process, NULL, event ? 0L : WSTOPSIG(status));
}

// Returns the child's status. The list is whole if it was stopped at all, and every stop was read.
static int follow(const Records *records, bool *whole) {
  bool stopped = false, lost = false;
  for (;;) {
    int status;
    pid_t process = waitpid(-1, &status, __WALL);
    if (process < 0 && errno != EINTR) return 1 << 8;
    if (process == child && !WIFSTOPPED(status)) {
      *whole = stopped && !lost;
      return status;
    }
    if (process < 0 || !WIFSTOPPED(status)) continue;
    int event = status >> 16;
    stopped |= event == PTRACE_EVENT_SECCOMP;
    lost |= (event == PTRACE_EVENT_SECCOMP && !record_syscall(records, process)) ||
            (event == PTRACE_EVENT_EXEC && !record_program(records, process));
    // The kernel then kills what is traced, before the call is made.
    if (lost && records->guarding) _exit(MET_PIPE);
    resume(process, status);
  }
}

// Lets the processes that have outlived the program go on. Returns whether there still are any.
static bool tend_survivors(int options) {
  for (;;) {
    int status;
    pid_t process = waitpid(-1, &status, __WALL | options);
    if (process == 0 || (process < 0 && errno != EINTR)) return process == 0;
    if (process > 0 && WIFSTOPPED(status)) resume(process, status);
  }
}

// Without a tracer they could open no file. So it stays, while its parent ends in its place.
_Noreturn static void stay_behind(int report, int status) {
  prctl(PR_SET_PDEATHSIG, 0);
  child = 0;
  if (write(report, &status, sizeof status) != sizeof status) _exit(1);
  for (int fd = 0; fd < FD_SETSIZE; fd++) close(fd);
  tend_survivors(0);
  _exit(0);
}

static void pass_on_signals(void) {
  struct sigaction action = {.sa_sigaction = pass_on, .sa_flags = SA_SIGINFO | SA_RESTART};
  static const int PASSED_ON[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
  for (size_t i = 0; i < sizeof PASSED_ON / sizeof *PASSED_ON; i++)
    sigaction(PASSED_ON[i], &action, NULL);
}

_Noreturn static void end_like(int status) {
  if (WIFSIGNALED(status)) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    signal(WTERMSIG(status), SIG_DFL);
    raise(WTERMSIG(status));
  }
  _exit(WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
}

// Returns in a child, with the descriptor for stay_behind, or else with -1.
static int leave_parent_waiting(void) {
  int ends[2], status = 1 << 8;
  if (pipe2(ends, O_CLOEXEC) != 0 || (child = fork()) < 0) return -1;
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    return ends[1];
  }
  close(ends[1]);
  pass_on_signals();
  if (read(ends[0], &status, sizeof status) != sizeof status) waitpid(child, &status, 0);
  end_like(status);
}

// Takes the log off the end of the arguments, and keeps it from the program.
static FILE *open_log(int argc, char **argv) {
  int fd;
  if (strcmp(argv[argc - 2], "--once-log") != 0 ||
      sscanf(argv[argc - 1], "/proc/self/fd/%d", &fd) != 1)
    return NULL;
  argv[argc - 2] = NULL;
  return fcntl(fd, F_SETFD, FD_CLOEXEC) == 0 ? fdopen(fd, "w") : NULL;
}

int main(int argc, char **argv) {
  bool watching = argc > 4 && strcmp(argv[1], "--watch") == 0;
  bool guarding = argc > 3 && strcmp(argv[1], "--no-pipes") == 0;
  if (argc < 3) return 2;
  Records records = {watching ? open_log(argc, argv) : stdout, watching, guarding,
                     watching ? argv[2] : ""};
  char **command = argv + (watching ? 3 : guarding ? 2 : 1);
  // A hit of a nested call would hide the files that its compiler reads.
  if (watching) setenv("ONCE_DISABLE", "1", 1);
  int report = watching ? leave_parent_waiting() : -1;
  if (!records.out || !start(command, &records)) {
    if (watching) become(command);
    return 1;
  }

  pass_on_signals();
  bool whole = false;
  int status = follow(&records, &whole);
  bool outlived = report >= 0 && tend_survivors(WNOHANG);
  for (int waited = 0; outlived && has_run_mold && waited < MOLD_MS; waited++) {
    usleep(1000);
    outlived = tend_survivors(WNOHANG);
  }
  if (whole && !guarding && !outlived && !ferror(records.out)) putc('\0', records.out);
  fflush(records.out);
  if (outlived) stay_behind(report, status);
  end_like(status);
}
