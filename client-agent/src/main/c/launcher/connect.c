#include "connect.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "java.h"

// Where AgentMain expects its listening socket.
enum { LISTENER_FD = 3 };
enum { MAX_GROUPS = 1024, CONNECT_ATTEMPTS = 200, RETRY_MICROSECONDS = 1000 };

typedef struct {
  struct sockaddr_un name;
  socklen_t size;
} Address;

// FNV-1a. It only has to tell one user's agents apart.
static void mix(uint64_t *hash, const void *data, size_t size) {
  for (const unsigned char *byte = data; size--; byte++) *hash = (*hash ^ *byte) * 0x100000001b3;
}

static void mix_file(uint64_t *hash, const char *path, bool with_version) {
  struct stat status = {0};
  stat(path, &status);
  uint64_t identity[] = {status.st_dev, status.st_ino, with_version ? status.st_ctime : 0};
  mix(hash, identity, sizeof identity);
}

// The name is in Linux's abstract namespace. So it needs no writable directory, cannot be left
// stale, and binding it decides which of many callers starts the agent.
static Address agent_address(void) {
  uint64_t hash = 0xcbf29ce484222325;
  static const char *const DIRECTORY_VARIABLES[] = {"ONCE_DIR", "XDG_CACHE_HOME", "HOME"};
  for (size_t i = 0; i < sizeof DIRECTORY_VARIABLES / sizeof *DIRECTORY_VARIABLES; i++) {
    const char *directory = getenv(DIRECTORY_VARIABLES[i]);
    if (directory && *directory) {
      mix(&hash, directory, strlen(directory));
      break;
    }
  }
  mix_file(&hash, "/proc/self/exe", true);
  // The agent must see the same files as its callers, with the same rights.
  mix_file(&hash, "/proc/self/ns/mnt", false);
  mix_file(&hash, "/", false);
  gid_t groups[MAX_GROUPS + 1];
  groups[0] = getegid();
  int count = getgroups(MAX_GROUPS, groups + 1);
  mix(&hash, groups, (count < 0 ? 1 : count + 1) * sizeof *groups);

  Address address = {.name.sun_family = AF_UNIX};
  int length =
      sprintf(address.name.sun_path + 1, "once-%u-%016llx", geteuid(), (unsigned long long)hash);
  address.size = offsetof(struct sockaddr_un, sun_path) + 1 + length;
  return address;
}

static Connection try_connect(Agent *agent, const Address *address) {
  agent->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  struct ucred peer;
  Connection result = UNREACHABLE;
  if (connect(agent->fd, (const struct sockaddr *)&address->name, address->size) != 0) {
    if (errno == ECONNREFUSED) result = NOT_RUNNING;
  } else if (getsockopt(agent->fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) ==
             0) {
    agent->pid = peer.pid;
    if (peer.uid == geteuid()) return CONNECTED;
    result = FOREIGN_OWNER;
  }
  close(agent->fd);
  return result;
}

// A build tool waits until every copy of its pipes is closed.
static void keep_only_listener(int listener) {
  dup2(listener, LISTENER_FD);
  if (syscall(SYS_close_range, LISTENER_FD + 1, ~0U, 0) != 0) {
    for (long fd = LISTENER_FD + 1, end = sysconf(_SC_OPEN_MAX); fd < end; fd++) close(fd);
  }
  int nothing = open("/dev/null", O_RDWR);
  for (int fd = 0; fd < LISTENER_FD; fd++) dup2(nothing, fd);
  close(nothing);
}

static void forget_caller(void) {
  for (int number = 1; number < NSIG; number++) signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  static const int LIMITS[] = {RLIMIT_AS, RLIMIT_CPU, RLIMIT_DATA, RLIMIT_FSIZE, RLIMIT_NOFILE};
  for (size_t i = 0; i < sizeof LIMITS / sizeof *LIMITS; i++) {
    struct rlimit limit;
    if (getrlimit(LIMITS[i], &limit) != 0) continue;
    limit.rlim_cur = limit.rlim_max;
    setrlimit(LIMITS[i], &limit);
  }
  umask(077);
}

// Listens before Java starts, so callers queue on the socket instead of polling for it.
_Noreturn static void become_agent(const Address *address, const JavaCommand *command) {
  int listener = socket(AF_UNIX, SOCK_STREAM, 0);
  if (bind(listener, (const struct sockaddr *)&address->name, address->size) == 0 &&
      listen(listener, SOMAXCONN) == 0 && chdir("/") == 0) {
    keep_only_listener(listener);
    forget_caller();
    exec_java(command, JAVA_ENVIRONMENT);
  }
  _exit(1);
}

// Returns once the agent listens, or has lost the race to another.
static void start_agent(const Address *address, const JavaCommand *command) {
  int settled[2];
  if (pipe2(settled, O_CLOEXEC) != 0) return;
  pid_t child = fork();
  if (child == 0) {
    setsid();
    if (fork() == 0) become_agent(address, command);
    _exit(0);
  }
  close(settled[1]);
  if (child > 0) waitpid(child, NULL, 0);
  while (read(settled[0], &(char){0}, 1) < 0 && errno == EINTR) {
  }
  close(settled[0]);
}

Connection connect_to_agent(Agent *agent, bool may_start) {
  *agent = (Agent){0};
  Address address = agent_address();
  Connection result = try_connect(agent, &address);
  if (result != NOT_RUNNING || !may_start) return result;

  JavaCommand command;
  if (!find_java_command(&command, JAVA_AGENT, (char *[]){NULL})) return NO_JAVA;
  agent->fresh = true;
  start_agent(&address, &command);
  for (int attempt = 0; attempt < CONNECT_ATTEMPTS; attempt++) {
    result = try_connect(agent, &address);
    if (result != NOT_RUNNING) return result;
    usleep(RETRY_MICROSECONDS);
  }
  return UNREACHABLE;
}
