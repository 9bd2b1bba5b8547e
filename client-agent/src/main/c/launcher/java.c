#include "java.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "buffer.h"
#include "search.h"

enum { OLDEST_JAVA = 17 };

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

char **java_command(JavaRole role, char *const *arguments) {
  char *java = find_java(), *prefix = prefix_of("/proc/self/exe"), *classes, *libraries, *jit;
  if (!java || !prefix || asprintf(&classes, "%s/lib/once/*", prefix) < 0 ||
      asprintf(&libraries, "-Djava.library.path=%s/lib/once", prefix) < 0 ||
      asprintf(&jit, "-XX:CompilerDirectivesFile=%s/lib/once/agent.jit", prefix) < 0) {
    return NULL;
  }
  char *const *const options[] = {
      [JAVA_AGENT] =
          (char *[]){"-XX:+UseSerialGC", "-Xms160m", "-Xmn64m", "-XX:+ExitOnOutOfMemoryError",
                     "-XX:+UnlockDiagnosticVMOptions", jit, NULL},
      [JAVA_COMMAND] = (char *[]){"-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", NULL},
      // The server's limits on transfers are set to fit these.
      [JAVA_SERVER] = (char *[]){"-XX:+UseParallelGC", "-Xmx384m", "-XX:MaxDirectMemorySize=256m",
                                 "-XX:+ExitOnOutOfMemoryError", NULL},
  };
  char *main_class = role == JAVA_AGENT ? "dev.once.agent.AgentMain" : "dev.once.agent.CommandMain";
  Buffer command = {0};
  append_words(&command, (char *[]){java, "-XX:-UsePerfData", libraries, "-cp", classes, NULL});
  append_words(&command, options[role]);
  append_words(&command, (char *[]){main_class, NULL});
  append_words(&command, arguments);
  buffer_append(&command, &(char *){NULL}, sizeof(char *));
  return command.failed ? NULL : (char **)command.data;
}
