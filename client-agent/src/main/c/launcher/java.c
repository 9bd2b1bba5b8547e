#include "java.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "buffer.h"
#include "guest.h"
#include "search.h"

enum { OLDEST_JAVA = 17, TIGHT_MEGABYTES = 16384 };

// Java reaches its jars through this descriptor. So their names are the same wherever Once is
// installed, which a class archive needs.
enum { LIBRARIES_FD = 4 };
#define LIBRARIES "/proc/self/fd/4"

char *const JAVA_ENVIRONMENT[] = {
    // Lets Java open an installation whose path is not ASCII.
    "LC_ALL=C.UTF-8",
    // Saves RocksDB from running a shell to find out.
    "ROCKSDB_MUSL_LIBC=false",
    // Or glibc keeps freed memory in an arena for nearly every thread.
    "MALLOC_ARENA_MAX=2",
    NULL,
};

// Turns PREFIX/bin/program into PREFIX.
static char *prefix_of(const char *program) {
  char *path = realpath(program, NULL);
  for (int level = 0; path && level < 2; level++) {
    char *slash = strrchr(path, '/');
    if (slash) *slash = '\0';
  }
  return path;
}

// A build may point JAVA_HOME at an old Java for its own reasons.
static bool is_recent(const char *java) {
  char *home = prefix_of(java), line[PATH_MAX];
  if (!home) return false;
  snprintf(line, sizeof line, "%s/release", home);
  free(home);
  FILE *release = fopen(line, "re");
  int version = OLDEST_JAVA;
  if (release) {
    while (fgets(line, sizeof line, release) && sscanf(line, "JAVA_VERSION=\"%d", &version) != 1) {
    }
    fclose(release);
  }
  return version >= OLDEST_JAVA;
}

static char *find_java(void) {
  const char *home = getenv("JAVA_HOME");
  char *java;
  if (!home || asprintf(&java, "%s/bin/java", home) < 0 || access(java, X_OK) != 0 ||
      !is_recent(java)) {
    java = search_path("java", is_recent);
  }
  // The agent starts in another directory.
  return java && java[0] != '/' ? realpath(java, NULL) : java;
}

static void append_words(Buffer *command, char *const *words) {
  for (; *words; words++) buffer_append(command, words, sizeof *words);
}

// Java opens jars in order until it finds a resource, and those that a start needs are in ours.
static int ours_first(const struct dirent **a, const struct dirent **b) {
  int rank = !strncmp((*b)->d_name, "once-", 5) - !strncmp((*a)->d_name, "once-", 5);
  return rank ? rank : alphasort(a, b);
}

// In a fixed order, since a class archive is only good for the class path that it was made with.
static char *class_path(const char *libraries) {
  struct dirent **entries;
  int count = scandir(libraries, &entries, NULL, ours_first);
  if (count < 0) return NULL;
  Buffer path = {0};
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name, *suffix = strrchr(name, '.');
    if (!suffix || strcmp(suffix, ".jar") != 0) continue;
    if (path.size) buffer_append(&path, ":", 1);
    buffer_append(&path, LIBRARIES "/", sizeof LIBRARIES);
    buffer_append(&path, name, strlen(name));
  }
  buffer_append(&path, "", 1);
  return path.failed ? NULL : (char *)path.data;
}

bool find_java_command(JavaCommand *result, JavaRole role, char *const *arguments) {
  static const struct {
    char *options, *main_class;
  } ROLES[] = {
      [JAVA_AGENT] = {"@" LIBRARIES "/agent.options", "dev.once.deploy.AgentMain"},
      [JAVA_COMMAND] = {"@" LIBRARIES "/command.options", "dev.once.deploy.CommandMain"},
      [JAVA_SERVER] = {"@" LIBRARIES "/server.options", "dev.once.deploy.CommandMain"},
      [JAVA_LOADTEST] = {"@" LIBRARIES "/loadtest.options", "dev.once.loadtest.load.LoadCommand"},
  };
  char *java = find_java(), *prefix = prefix_of("/proc/self/exe"), *classes, *native;
  if (!java || !prefix || asprintf(&result->libraries, "%s/lib/once", prefix) < 0 ||
      asprintf(&native, "-Djava.library.path=%s", result->libraries) < 0 ||
      !(classes = class_path(result->libraries))) {
    return false;
  }
  Buffer command = {0};
  // Java would say on stdout that it ignores a class archive, or has no huge pages.
  append_words(&command,
               (char *[]){java, "-XX:-UsePerfData", "-Xlog:disable", "-XX:-PrintWarnings", native,
                          ROLES[role].options, "-cp", classes, ROLES[role].main_class, NULL});
  append_words(&command, arguments);
  buffer_append(&command, &(char *){NULL}, sizeof(char *));
  result->argv = (char **)command.data;
  return !command.failed;
}

void exec_java(const JavaCommand *command, char *const *environment) {
  int fd = open(command->libraries, O_RDONLY | O_DIRECTORY);
  if (fd < 0 || dup2(fd, LIBRARIES_FD) < 0) return;
  if (fd != LIBRARIES_FD) close(fd);
  // These are known only now that the process has shed what it can.
  char heap[32], disadvantage[32];
  // Java would reserve half of a limited address space for its heap, and find no room for the rest.
  unsigned long long megabytes = address_space() >> 20;
  sprintf(heap, "-Xmx%llum", megabytes / 4);
  sprintf(disadvantage, "-Donce.handicap=%u", handicap());
  Buffer words = {0};
  append_words(&words, (char *[]){command->argv[0], disadvantage,
                                  megabytes && megabytes < TIGHT_MEGABYTES ? heap : NULL, NULL});
  append_words(&words, command->argv + 1);
  buffer_append(&words, &(char *){NULL}, sizeof(char *));
  if (!words.failed) execve(command->argv[0], (char **)words.data, environment);
  perror(command->argv[0]);
}
