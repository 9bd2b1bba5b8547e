#include "failure.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

// The cause may pass, as a want of memory does.
enum { REMEMBERED_SECONDS = 300 };

static char said[512];

// The cache directory may be named in a file that only the agent reads, or may be the trouble.
static const char *path_of(uint64_t attempt, char path[static PATH_MAX]) {
  snprintf(path, PATH_MAX, "/tmp/once-%u-%016llx.failed", geteuid(), (unsigned long long)attempt);
  return path;
}

bool has_failed_lately(uint64_t attempt) {
  char path[PATH_MAX];
  struct stat status;
  return lstat(path_of(attempt, path), &status) == 0 && status.st_uid == geteuid() &&
         labs(time(NULL) - status.st_mtime) < REMEMBERED_SECONDS;
}

void note_failure(uint64_t attempt, int printed) {
  ssize_t size = pread(printed, said, sizeof said - 1, 0);
  while (size > 0 && said[size - 1] == '\n') size--;
  if (size <= 0) size = sprintf(said, "it gave no reason");
  said[size] = '\0';
  for (ssize_t i = 0; i < size; i++) {
    if (said[i] < ' ' || said[i] > '~') said[i] = ' ';
  }
  forget_failure(attempt);
  char path[PATH_MAX];
  int fd = open(path_of(attempt, path), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (fd >= 0) close(fd);
}

void forget_failure(uint64_t attempt) {
  char path[PATH_MAX];
  unlink(path_of(attempt, path));
}

const char *latest_failure(void) { return *said ? said : NULL; }
