// Preloaded into a compiler's driver, as the only entry of LD_PRELOAD. It takes that variable away
// at once, and puts it back only for GCC's compiler proper, which takes it away in its turn.
#include <errno.h>
#include <limits.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "pages.h"

#define EXPORTED __attribute__((visibility("default")))

static const char VARIABLE[] = "LD_PRELOAD";

// In a driver, the assignment that it was started with.
static char *assignment;

// HugePages.java has the same names.
static bool is_compiler_proper(const char *path) {
  const char *name = basename(path);
  return strcmp(name, "cc1") == 0 || strcmp(name, "cc1plus") == 0 || strcmp(name, "cc1obj") == 0 ||
         strcmp(name, "cc1objplus") == 0;
}

// Addresses that are only set aside count against these.
static bool is_limited(int resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
}

__attribute__((constructor)) static void start(void) {
  int error = errno;
  char *value = getenv(VARIABLE);
  unsetenv(VARIABLE);
  if (getenv("ONCE_PRELOAD_TRIAL")) dprintf(STDERR_FILENO, "%s\n", program_invocation_name);
  bool proper = is_compiler_proper(program_invocation_name);
  if (value && !proper) assignment = value - sizeof VARIABLE;
  if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA)) {
    advise_heap();
    if (proper) advise_mappings();
  }
  errno = error;
}

static size_t count(char *const *words) {
  size_t size = 0;
  while (words && words[size]) size++;
  return size;
}

// The room is the caller's stack, since this may run after vfork.
static char *const *environment_for(const char *path, char *const *given, char **room) {
  if (!assignment || !given || !is_compiler_proper(path)) return given;
  size_t size = count(given);
  memcpy(room, given, size * sizeof *room);
  room[size] = assignment;
  room[size + 1] = NULL;
  return room;
}

// Up to GCC 13, the driver starts its programs with this.
EXPORTED int execv(const char *path, char *const argv[]) {
  char *room[count(environ) + 2];
  return execve(path, argv, environment_for(path, environ, room));
}

// To reach the function of this name would take dlsym, which older glibcs keep in another library.
// Its sibling does the same with any path that has a slash.
EXPORTED int posix_spawn(pid_t *pid, const char *path, const posix_spawn_file_actions_t *actions,
                         const posix_spawnattr_t *attributes, char *const argv[],
                         char *const environment[]) {
  char *room[count(environment) + 2], here[NAME_MAX + sizeof "./"];
  if (!strchr(path, '/')) {
    if (strlen(path) > NAME_MAX) return ENAMETOOLONG;
    strcpy(stpcpy(here, "./"), path);
    path = here;
  }
  return posix_spawnp(pid, path, actions, attributes, argv,
                      environment_for(path, environment, room));
}
