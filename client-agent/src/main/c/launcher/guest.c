#include "guest.h"

#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/personality.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { IOPRIO_OF_PROCESS = 1, PER_LIMIT = 100, ENOUGH_FILES = 4096, USUAL_STACK = 8 << 20 };

// Those that are usually infinite.
static const int LIMITS[] = {RLIMIT_AS, RLIMIT_CPU, RLIMIT_DATA, RLIMIT_FSIZE};
enum { LIMIT_COUNT = sizeof LIMITS / sizeof *LIMITS };

// Only a privileged process can pass the hard limit.
static void raise_limit(int resource, rlim_t wanted) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) != 0) return;
  if (limit.rlim_max < wanted && setrlimit(resource, &(struct rlimit){wanted, wanted}) == 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(resource, &limit);
}

static void reset_scheduling(void) {
  // musl does not offer this call.
  syscall(SYS_sched_setscheduler, 0, SCHED_OTHER, &(struct sched_param){0});
  setpriority(PRIO_PROCESS, 0, 0);
  syscall(SYS_ioprio_set, IOPRIO_OF_PROCESS, 0, 0);
  cpu_set_t all;
  memset(&all, 0xff, sizeof all);
  sched_setaffinity(0, sizeof all, &all);
}

void forget_caller(void) {
  for (int number = 1; number < NSIG; number++) signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  for (int i = 0; i < LIMIT_COUNT; i++) raise_limit(LIMITS[i], RLIM_INFINITY);
  raise_limit(RLIMIT_NOFILE, ENOUGH_FILES);
  raise_limit(RLIMIT_NPROC, 0);
  // Each thread reserves this much.
  struct rlimit stack;
  if (getrlimit(RLIMIT_STACK, &stack) == 0) {
    stack.rlim_cur = stack.rlim_max < USUAL_STACK ? stack.rlim_max : USUAL_STACK;
    setrlimit(RLIMIT_STACK, &stack);
  }
  reset_scheduling();
  personality(PER_LINUX);
  // The kernel may have been told to kill the caller first.
  int score = open("/proc/self/oom_score_adj", O_RDWR | O_CLOEXEC);
  char sign;
  if (read(score, &sign, 1) == 1 && sign != '-') pwrite(score, "0", 1, 0);
  close(score);
  umask(077);
}

uint32_t restrictions(void) {
  int niceness = getpriority(PRIO_PROCESS, 0);
  uint32_t sum = niceness > 0 ? niceness : 0;
  struct rlimit limit;
  for (int i = 0; i < LIMIT_COUNT; i++) {
    if (getrlimit(LIMITS[i], &limit) == 0 && limit.rlim_max != RLIM_INFINITY) sum += PER_LIMIT;
  }
  if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_max < ENOUGH_FILES) sum += PER_LIMIT;
  return sum;
}

uint64_t address_space(void) {
  struct rlimit limit;
  return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_max != RLIM_INFINITY ? limit.rlim_max : 0;
}
