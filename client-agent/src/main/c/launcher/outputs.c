#include "outputs.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "buffer.h"
#include "search.h"
#include "signals.h"

// LTO writes split debug information for each of its parts. SideFiles.java has a lower limit.
enum { MAX_FILES = 8192 };

typedef struct {
  char *path;
  char *draft;
  int fd;
  bool exists;
  bool overwrite;
} File;

static File files[MAX_FILES];
static int file_count;
static Buffer printed[2];
// Where data goes now, if not to the last file.
static Buffer *printing;
static bool failed;
static bool handling;

// The last draft may have been created and not yet counted.
static void drop_drafts_and_die(int number, siginfo_t *info, void *context) {
  (void)info, (void)context;
  for (int i = 0; i < MAX_FILES && files[i].draft; i++) unlink(files[i].draft);
  signal(number, SIG_DFL);
  raise(number);
}

// A failure shows when the file is opened.
static void make_directories(const char *path, mode_t mode) {
  char *copy = strdup(path);
  for (char *slash = copy; slash && (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    mkdir(copy, mode);
    *slash = '/';
  }
  free(copy);
}

// Then nothing tells whether the old file was replaced or written into.
static bool is_like_draft(const struct stat *old, const File *file) {
  struct stat draft;
  return fstat(file->fd, &draft) == 0 && old->st_nlink == 1 && old->st_mode == draft.st_mode &&
         old->st_uid == draft.st_uid && old->st_gid == draft.st_gid;
}

// A default ACL overrides the umask for a new file, but not for a linker that sets the mode later.
static bool finish_mode(int fd, WriteMode mode, mode_t asked) {
  if (mode < PLACE_LINKED_THEN_PROGRAM) return true;
  mode_t mask = umask(0);
  umask(mask);
  struct stat draft;
  if (fstat(fd, &draft) != 0) return false;
  mode_t given = draft.st_mode & 0777;
  if (mode != PLACE_LINKED_THEN_PROGRAM) return given == (asked & ~mask);
  // GNU ld too goes on where a file system has no modes.
  fchmod(fd, given | (0111 & ~mask));
  return true;
}

static bool begin_file(File *file, WriteMode mode, const char *path) {
  bool linked = mode >= PLACE_LINKED;
  if (mode == PLACE_REPLACE_WITH_DIRECTORIES) make_directories(path, 0777);
  // As LLVM does.
  if (mode == PLACE_LINKED_WITH_DIRECTORIES) make_directories(path, 0770);
  struct stat status;
  file->exists = lstat(path, &status) == 0;
  // Links, devices and read-only files are for the compiler to deal with.
  if (file->exists ? !S_ISREG(status.st_mode) || (!linked && access(path, W_OK) != 0)
                   : errno != ENOENT)
    return false;
  file->overwrite = file->exists && (mode == PLACE_OVERWRITE ||
                                     (mode == PLACE_REPLACE_UNLESS_EMPTY && status.st_size == 0));
  file->path = strdup(path);
  int directory = base_name(path) - path;
  char *draft;
  if (!file->path || asprintf(&draft, "%.*s.once-%d-%d", directory, path, getpid(), file_count) < 0)
    return false;
  file->draft = draft;
  if (!handling) handle_signals(FATAL_SIGNALS, drop_drafts_and_die);
  handling = true;
  mode_t asked =
      mode == PLACE_LINKED_PROGRAM || mode == PLACE_LINKED_PROGRAM_WITHOUT_ACL ? 0777 : 0666;
  file->fd = open(file->draft, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, asked);
  if (file->fd < 0) return false;
  failed |= !finish_mode(file->fd, mode, asked);
  failed |= linked && file->exists && !is_like_draft(&status, file);
  return true;
}

// Network file systems report a failed write only here.
static bool close_draft(File *file) {
  int fd = file->fd;
  file->fd = -1;
  return fd < 0 || close(fd) == 0;
}

void output_begin(WriteMode mode, const char *path) {
  printing = mode >= PLACE_STDOUT ? &printed[mode == PLACE_STDERR] : NULL;
  if (printing || failed) return;
  if (file_count > 0 && !files[file_count - 1].overwrite)
    failed = !close_draft(&files[file_count - 1]);
  if (file_count < MAX_FILES && begin_file(&files[file_count], mode, path)) {
    file_count++;
  } else {
    failed = true;
  }
}

void output_append(const char *data, size_t size) {
  if (printing) {
    buffer_append(printing, data, size);
  } else if (failed || file_count == 0 || !write_all(files[file_count - 1].fd, data, size)) {
    failed = true;
  }
}

static bool overwrite(const File *file) {
  int target = open(file->path, O_WRONLY | O_TRUNC | O_CLOEXEC);
  if (target < 0) return false;
  off_t offset = 0;
  ssize_t copied;
  while ((copied = sendfile(target, file->fd, &offset, 1 << 30)) > 0) {
  }
  return close(target) == 0 && copied == 0 && unlink(file->draft) == 0;
}

static bool place(File *file) {
  bool copied = !file->overwrite || overwrite(file);
  bool closed = close_draft(file);
  if (file->overwrite || !closed) return copied && closed;
  // Renaming over a file makes ext4 write the new one to disk first.
  if (file->exists) unlink(file->path);
  return rename(file->draft, file->path) == 0;
}

static void drop_drafts(int first) {
  for (int i = first; i < file_count; i++) {
    close_draft(&files[i]);
    unlink(files[i].draft);
  }
  file_count = 0;
  for (int i = 0; i < MAX_FILES && files[i].draft; i++) files[i].draft = NULL;
}

bool outputs_commit(void) {
  failed |= printed[0].failed || printed[1].failed;
  // A signal takes effect once all files are in place.
  sigset_t original = hold_signals();
  int placed = 0;
  while (!failed && placed < file_count && place(&files[placed])) placed++;
  failed |= placed < file_count;
  drop_drafts(placed);
  release_signals(&original);
  if (failed) return false;
  write_all(STDERR_FILENO, printed[1].data, printed[1].size);
  if (!write_all(STDOUT_FILENO, printed[0].data, printed[0].size)) {
    perror("once: cannot write to standard output");
    _exit(1);
  }
  return true;
}

void outputs_discard(void) {
  drop_drafts(0);
  buffer_free(&printed[0]);
  buffer_free(&printed[1]);
  failed = false;
}
