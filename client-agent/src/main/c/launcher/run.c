#include "run.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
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

enum { MAX_CAPTURE = 256 << 20, PIPE_SIZE = 1 << 20, BATCH_MS = 10 };

typedef struct {
  int ours;
  int childs;
  // Where to pass the bytes on, or -1.
  int echo;
  Buffer *capture;
  // It is read at intervals, not as data comes.
  bool batched;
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

static void drain(Stream *stream) {
  static char data[1 << 16];
  while (stream->ours >= 0) {
    ssize_t size = read(stream->ours, data, sizeof data);
    if (size < 0 && (errno == EAGAIN || errno == EINTR)) return;
    if (size > 0) {
      if (stream->capture->size > MAX_CAPTURE) stream->capture->failed = true;
      buffer_append(stream->capture, data, size);
      if (stream->echo < 0 || write_all(stream->echo, data, size)) continue;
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
  for (char **change = run->environment_changes; change && *change; change++) {
    strchr(*change, '=') ? putenv(*change) : unsetenv(*change);
  }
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

// Returns the signal that this process was sent meanwhile, or 0.
static int supervise(pid_t child, int signals, Stream *streams, int *status) {
  int received = 0;
  for (bool ended = false; !ended;) {
    bool batched = streams[0].batched;
    struct pollfd events[] = {{batched ? -1 : streams[0].ours, POLLIN, 0},
                              {streams[1].ours, POLLIN, 0},
                              {signals, POLLIN, 0}};
    poll(events, 3, batched ? BATCH_MS : -1);
    struct signalfd_siginfo info;
    if (events[2].revents && read(signals, &info, sizeof info) == sizeof info) {
      if (info.ssi_signo == SIGCHLD) {
        ended = waitpid(child, status, WNOHANG) == child;
      } else {
        received = info.ssi_signo;
        prctl(PR_SET_CHILD_SUBREAPER, 1);
        // The terminal signals the whole group, the child included.
        if (info.ssi_code != SI_KERNEL) kill(child, received);
      }
    }
    for (int i = 0; i < 2; i++) {
      if (ended || events[i].revents || streams[i].batched) drain(&streams[i]);
    }
  }
  return received;
}

bool run_child(const Run *run, RunResult *result) {
  *result = (RunResult){0};
  Stream streams[] = {{-1, -1, run->visible ? STDOUT_FILENO : -1, &result->out, false},
                      {-1, -1, run->visible ? STDERR_FILENO : -1, &result->err, false}};
  sigset_t watched, original;
  sigemptyset(&watched);
  static const int WATCHED[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
  for (size_t i = 0; i < sizeof WATCHED / sizeof *WATCHED; i++) sigaddset(&watched, WATCHED[i]);
  int signals = signalfd(-1, &watched, SFD_CLOEXEC);
  if (signals < 0 || !open_stream(&streams[0]) || !open_stream(&streams[1])) return false;
  // Preprocessed text is megabytes, and each page of it would otherwise wake this process.
  streams[0].batched = !run->visible && fcntl(streams[0].ours, F_SETPIPE_SZ, PIPE_SIZE) >= 0;

  // Were SIGCHLD ignored, the child's status would be lost.
  signal(SIGCHLD, SIG_DFL);
  sigprocmask(SIG_BLOCK, &watched, &original);
  pid_t child = fork();
  if (child == 0) {
    sigprocmask(SIG_SETMASK, &original, NULL);
    become_compiler(run, streams);
  }
  for (int i = 0; i < 2; i++) close(streams[i].childs);
  int received = child > 0 ? supervise(child, signals, streams, &result->status) : 0;
  for (int i = 0; i < 2; i++) close(streams[i].ours);
  close(signals);
  if (received && result->status != 0) end_orphans();
  sigprocmask(SIG_SETMASK, &original, NULL);
  if (received && !run->visible) raise(received);
  return child > 0;
}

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
