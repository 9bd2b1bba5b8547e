#include "listing.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

// Clear of the numbers that a stale MAKEFLAGS may give for the jobserver.
enum { FIRST_DESCRIPTOR = 100 };

static size_t length_of(char **words) {
  size_t count = 0;
  while (words[count]) count++;
  return count;
}

int listing_open(char ***argv, char **options) {
  struct rlimit size;
  if (!*options || getrlimit(RLIMIT_FSIZE, &size) != 0 || size.rlim_cur != RLIM_INFINITY) return -1;
  int made = memfd_create("listing", MFD_CLOEXEC);
  if (made < 0) return -1;
  int fd = fcntl(made, F_DUPFD, FIRST_DESCRIPTOR);
  close(made);
  if (fd < 0) return -1;

  char *path;
  if (asprintf(&path, "/proc/self/fd/%d", fd) < 0) return -1;
  size_t own = length_of(*argv), added = length_of(options);
  char **command = calloc(own + added + 2, sizeof *command);
  // A sandbox may have no /proc, or forbid writing through it.
  int trial = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (trial < 0 || close(trial) != 0 || !command) {
    free(command);
    close(fd);
    return -1;
  }
  memcpy(command, *argv, own * sizeof *command);
  memcpy(command + own, options, added * sizeof *command);
  command[own + added] = path;
  *argv = command;
  return fd;
}

Buffer listing_read(int fd) {
  Buffer listing = {0};
  if (fd < 0) return listing;
  char data[1 << 14];
  lseek(fd, 0, SEEK_SET);
  for (ssize_t size; (size = read(fd, data, sizeof data)) > 0;) buffer_append(&listing, data, size);
  close(fd);
  if (listing.failed) listing.size = 0;
  return listing;
}
