#include "run.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "ccache.h"
#include "search.h"
#include "signals.h"

enum { PIPE_SIZE = 1 << 20, BATCH_MS = 10, GRACE_MS = 100 };

static volatile pid_t running;
// The signal that this process was sent while the child ran, or 0.
static volatile sig_atomic_t received;

// For that, some of the child's output was not passed on.
static bool cut_short;

static void pass_on(int number, siginfo_t *info, void *context) {
  (void)context;
  int error = errno;
  received = number;
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  // The terminal signals the whole group, the child included.
  if (info->si_code != SI_KERNEL && running > 0) kill(running, number);
  errno = error;
}

typedef struct {
  int ours;
  int childs;
  // Where to pass the bytes on, or -1.
  int echo;
  Buffer *capture;
  size_t limit;
  // It is read at intervals, not as data comes.
  bool batched;
  bool held;
} Stream;

// Compilers choose colour and width by asking their streams, so those must look like the caller's.
static bool open_terminal(Stream *stream) {
  stream->ours = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  if (stream->ours < 0 || unlockpt(stream->ours) != 0) return false;
  const char *name = ptsname(stream->ours);
  stream->childs = name ? open(name, O_RDWR | O_NOCTTY | O_CLOEXEC) : -1;
  struct termios modes;
  if (stream->childs < 0 || tcgetattr(stream->childs, &modes) != 0) return false;
  // The caller's terminal will translate line ends itself.
  modes.c_oflag &= ~OPOST;
  struct winsize size;
  if (ioctl(stream->echo, TIOCGWINSZ, &size) == 0) ioctl(stream->childs, TIOCSWINSZ, &size);
  return tcsetattr(stream->childs, TCSANOW, &modes) == 0;
}

static bool open_stream(Stream *stream) {
  if (stream->echo >= 0 && isatty(stream->echo)) {
    if (!open_terminal(stream)) return false;
  } else {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) return false;
    stream->ours = ends[0];
    stream->childs = ends[1];
  }
  return fcntl(stream->ours, F_SETFL, O_NONBLOCK) == 0;
}

// After a signal, a reader that has stopped reading is not waited for.
static bool echo(int fd, const char *data, size_t size) {
  while (size > 0) {
    struct pollfd room = {.fd = fd, .events = POLLOUT};
    if (received && poll(&room, 1, GRACE_MS) == 0) {
      cut_short = true;
      return false;
    }
    ssize_t written = write(fd, data, received && size > PIPE_BUF ? PIPE_BUF : size);
    if (written >= 0) {
      data += written;
      size -= written;
    } else if (errno == EAGAIN) {
      poll(&room, 1, GRACE_MS);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

static void drain(Stream *stream) {
  static char data[1 << 16];
  while (stream->ours >= 0) {
    ssize_t size = read(stream->ours, data, sizeof data);
    if (size < 0 && (errno == EAGAIN || errno == EINTR)) return;
    if (size > 0) {
      if (stream->capture->size + size > stream->limit) stream->capture->failed = true;
      buffer_append(stream->capture, data, size);
      if (stream->echo < 0 || stream->held || echo(stream->echo, data, size)) continue;
      // Closing passes the failure on to the compiler.
      stream->capture->failed = true;
    }
    close(stream->ours);
    stream->ours = -1;
  }
}

void exec_program(const char *program, char **argv) {
  execvp(program, argv);
  if (errno != ENOEXEC) return;
  // Like shells and glibc, but unlike musl, take a file without "#!" for a shell script.
  const char *path = strchr(program, '/') ? program : first_on_path(program);
  size_t count = 1;
  while (argv[count]) count++;
  char **words = calloc(count + 2, sizeof *words);
  if (path && words) {
    words[0] = "/bin/sh";
    words[1] = (char *)path;
    memcpy(words + 2, argv + 1, (count - 1) * sizeof *words);
    execv(words[0], words);
  }
  errno = ENOEXEC;
}

// One may be a pipe, as with "-include <(...)", whose content the caller's own compile must get.
static void close_inherited_descriptors(void) {
  DIR *open_now = opendir("/proc/self/fd");
  if (!open_now) _exit(126);
  for (struct dirent *entry; (entry = readdir(open_now));) {
    int fd = atoi(entry->d_name);
    if (fd > STDERR_FILENO) fcntl(fd, F_SETFD, FD_CLOEXEC);
  }
}

// A pipe, since a limit on the size of files holds for one in memory too.
static int open_input(const Run *run) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0 || fcntl(ends[1], F_SETFL, O_NONBLOCK) != 0) return -1;
  if (write(ends[1], run->input, run->input_size) == (ssize_t)run->input_size) return ends[0];
  int file = memfd_create("stdin", MFD_CLOEXEC);
  return write_all(file, run->input, run->input_size) && lseek(file, 0, SEEK_SET) == 0 ? file : -1;
}

_Noreturn static void become_compiler(const Run *run, const Stream *streams) {
  // Whoever kills the launcher means to kill the compiler.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (!run->visible) {
    if (dup2(open_input(run), STDIN_FILENO) < 0) _exit(126);
    close_inherited_descriptors();
  }
  // A wrapper may lead to another cache, whose false hit would be stored here as the truth.
  if (ccache_role() != CCACHE_REWRITES) setenv("CCACHE_DISABLE", "1", 1);
  setenv("SCCACHE_RECACHE", "1", 1);
  dup2(streams[run->merged].childs, STDOUT_FILENO);
  dup2(streams[1].childs, STDERR_FILENO);
  if (run->pwd) setenv("PWD", run->pwd, 1);
  for (char **change = run->environment_changes; change && *change; change++) {
    strchr(*change, '=') ? putenv(*change) : unsetenv(*change);
  }
  // The loader would complain of a library that has been uninstalled meanwhile.
  if (run->preload && access(run->preload, R_OK) == 0) setenv("LD_PRELOAD", run->preload, 0);
  if (!run->directory || !*run->directory || chdir(run->directory) == 0)
    exec_program(run->program, run->argv);
  fprintf(stderr, "once: cannot run %s: %s\n", run->program, strerror(errno));
  _exit(126);
}

// A driver that dies of a signal leaves its cc1 or assembler running, and they are ours by now.
static void end_orphans(void) {
  char path[64];
  snprintf(path, sizeof path, "/proc/self/task/%d/children", getpid());
  for (int pid = 1; pid > 0;) {
    FILE *children = fopen(path, "re");
    if (!children) return;
    if (fscanf(children, "%d", &pid) != 1) pid = 0;
    fclose(children);
    if (pid > 0 && (kill(pid, SIGKILL) != 0 || waitpid(pid, NULL, 0) != pid)) return;
  }
}

static unsigned millis_of(struct timeval time) { return time.tv_sec * 1000 + time.tv_usec / 1000; }

// A run that the caller never asked for has only a moment to clean up after a signal.
static void supervise(const Run *run, int exits, Stream *streams, RunResult *result) {
  for (bool ended = false; !ended;) {
    bool batched = streams[0].batched, hurried = received && !run->visible;
    struct pollfd events[] = {{batched || hurried ? -1 : streams[0].ours, POLLIN, 0},
                              {hurried ? -1 : streams[1].ours, POLLIN, 0},
                              {exits, POLLIN, 0}};
    int ready = poll(events, 3, hurried ? GRACE_MS : batched ? BATCH_MS : -1);
    if (hurried && ready == 0) kill(running, SIGKILL);
    struct signalfd_siginfo info;
    if (ready > 0 && events[2].revents && read(exits, &info, sizeof info) == sizeof info) {
      struct rusage used = {0};
      ended = wait4(running, &result->status, WNOHANG, &used) == running;
      result->cpu_millis = millis_of(used.ru_utime) + millis_of(used.ru_stime);
      if (ended) running = 0;
    }
    for (int i = 0; i < 2; i++) {
      if (ended || events[i].revents || streams[i].batched) drain(&streams[i]);
    }
  }
}

bool run_child(const Run *run, RunResult *result) {
  *result = (RunResult){0};
  Stream streams[] = {{-1, -1, run->visible ? STDOUT_FILENO : -1, &result->out, run->limit, false,
                       run->pwd != NULL},
                      {-1, -1, run->visible ? STDERR_FILENO : -1, &result->err, run->limit, false,
                       run->pwd != NULL}};
  sigset_t child_exit;
  sigemptyset(&child_exit);
  sigaddset(&child_exit, SIGCHLD);
  int exits = signalfd(-1, &child_exit, SFD_CLOEXEC);
  if (exits < 0 || !open_stream(&streams[0]) || !open_stream(&streams[1])) return false;
  // Preprocessed text is megabytes, and each page of it would otherwise wake this process.
  streams[0].batched = !run->visible && fcntl(streams[0].ours, F_SETPIPE_SZ, PIPE_SIZE) >= 0;

  // Were SIGCHLD ignored, the child's status would be lost.
  signal(SIGCHLD, SIG_DFL);
  sigset_t original = hold_signals(), watching = original;
  pid_t child = fork();
  if (child == 0) {
    release_signals(&original);
    become_compiler(run, streams);
  }
  for (int i = 0; i < 2; i++) close(streams[i].childs);
  running = child;
  received = 0;
  if (child > 0) {
    handle_signals(JOB_SIGNALS, pass_on);
    sigaddset(&watching, SIGCHLD);
    release_signals(&watching);
    supervise(run, exits, streams, result);
    handle_signals(JOB_SIGNALS, NULL);
  }
  for (int i = 0; i < 2; i++) close(streams[i].ours);
  close(exits);
  if (received && result->status != 0) end_orphans();
  release_signals(&original);
  if (received && (!run->visible || cut_short)) raise(received);
  result->interrupted = received;
  return child > 0;
}

// become_compiler sets both, which a user has no reason to do.
bool is_within_call(void) { return getenv("SCCACHE_RECACHE") && getenv("CCACHE_DISABLE"); }

void exit_like(int status) {
  if (WIFSIGNALED(status)) {
    // The core file, if any, should be the compiler's.
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    signal(WTERMSIG(status), SIG_DFL);
    raise(WTERMSIG(status));
    _exit(128 + WTERMSIG(status));
  }
  _exit(WEXITSTATUS(status));
}
