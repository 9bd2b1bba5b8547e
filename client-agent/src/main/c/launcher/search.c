#include "search.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// Names the program that an enclosing launcher ran. That may be another wrapper, which looks for
// the compiler on PATH and finds our link again.
static const char OUTER_VARIABLE[] = "_ONCE_OUTER_COMPILER";

static bool passed_over_link;

const char *base_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

char *search_path(const char *name, bool (*accept)(const char *path)) {
  const char *directory = getenv("PATH");
  if (!directory) directory = "/bin:/usr/bin";
  for (;;) {
    int length = strcspn(directory, ":");
    char path[PATH_MAX];
    struct stat status;
    int size =
        snprintf(path, sizeof path, "%.*s/%s", length ? length : 1, length ? directory : ".", name);
    if (size < PATH_MAX && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
        access(path, X_OK) == 0 && accept(path)) {
      return strdup(path);
    }
    if (!directory[length]) return NULL;
    directory += length + 1;
  }
}

static bool is_once(const char *path) {
  // Follows links by hand: realpath would also examine every directory on the way.
  char current[PATH_MAX], target[PATH_MAX];
  snprintf(current, sizeof current, "%s", path);
  for (int hops = 0; hops < 40; hops++) {
    ssize_t size = readlink(current, target, sizeof target - 1);
    if (size < 0) break;
    target[size] = '\0';
    size_t kept = target[0] == '/' ? 0 : base_name(current) - current;
    if (kept + size >= sizeof current) break;
    memcpy(current + kept, target, size + 1);
  }
  struct stat self, other;
  return strcmp(base_name(current), "once") == 0 ||
         (stat("/proc/self/exe", &self) == 0 && stat(path, &other) == 0 &&
          self.st_dev == other.st_dev && self.st_ino == other.st_ino);
}

static bool is_real_compiler(const char *path) {
  const char *outer = getenv(OUTER_VARIABLE);
  if (!is_once(path) && !(passed_over_link && outer && strcmp(outer, path) == 0)) return true;
  passed_over_link = true;
  return false;
}

char *find_compiler(char **argv, bool called_by_link) {
  bool has_directory = strchr(argv[0], '/');
  if (has_directory && !called_by_link && !is_once(argv[0])) return argv[0];
  passed_over_link = called_by_link || has_directory;
  char *program = search_path(base_name(argv[0]), is_real_compiler);
  if (program && passed_over_link) {
    // Compilers find their own files from argv[0], which would lead them to the link.
    argv[0] = program;
    if (strcmp(base_name(program), "once") != 0) setenv(OUTER_VARIABLE, program, 1);
  }
  return program;
}
