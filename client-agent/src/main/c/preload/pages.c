#include "pages.h"

#include <errno.h>
#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
  HUGE_PAGE = 2 << 20,
  // Of addresses. Only what is used of it takes memory.
  HEAP_AHEAD = 256 << 20,
  USUAL_TOP_PAD = 128 << 10,
  // The most that glibc raises its threshold to, which it no longer does after any mallopt.
  MMAP_THRESHOLD = 32 << 20,
};

static bool advising;

// Advice does not extend to what the heap gains later, so it is grown ahead, once.
void advise_heap(void) {
  char *start = sbrk(0);
  mallopt(M_MMAP_THRESHOLD, MMAP_THRESHOLD);
  mallopt(M_TRIM_THRESHOLD, 2 * HEAP_AHEAD);
  mallopt(M_TOP_PAD, HEAP_AHEAD);
  void *volatile more_than_is_free = malloc(2 * USUAL_TOP_PAD);
  mallopt(M_TOP_PAD, USUAL_TOP_PAD);
  free(more_than_is_free);
  char *end = sbrk(0);
  start += -(uintptr_t)start % HUGE_PAGE;
  if (start < end) madvise(start, end - start, MADV_HUGEPAGE);
}

void advise_mappings(void) { advising = true; }

static char *map(void *address, size_t size, int protection, int flags, int fd, off_t offset) {
  return (char *)syscall(SYS_mmap, address, size, (long)protection, (long)flags, (long)fd, offset);
}

// A mapping at an address of the caller's choice, such as a PCH's, is left as it is.
__attribute__((visibility("default"))) void *mmap(void *address, size_t size, int protection,
                                                  int flags, int fd, off_t offset) {
  if (advising && !address && flags == (MAP_PRIVATE | MAP_ANONYMOUS) && size > 0 &&
      size % HUGE_PAGE == 0) {
    int error = errno;
    // Before Linux 6.7, such a mapping is not aligned.
    size_t slack = HUGE_PAGE - getpagesize();
    char *wider = map(NULL, size + slack, protection, flags, fd, offset);
    if (wider != MAP_FAILED) {
      size_t before = -(uintptr_t)wider % HUGE_PAGE;
      if (before > 0) munmap(wider, before);
      if (before < slack) munmap(wider + before + size, slack - before);
      madvise(wider + before, size, MADV_HUGEPAGE);
      errno = error;
      return wider + before;
    }
  }
  return map(address, size, protection, flags, fd, offset);
}
