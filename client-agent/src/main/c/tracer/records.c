#include "records.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "syscalls.h"

static bool read_string(pid_t process, uintptr_t address, char text[static PATH_MAX]) {
  // Aligned words never reach into a page that the string does not touch.
  size_t skipped = address % sizeof(long), size = 0;
  for (address -= skipped; size + sizeof(long) <= PATH_MAX; address += sizeof(long), skipped = 0) {
    errno = 0;
    long word = ptrace(PTRACE_PEEKDATA, process, address, NULL);
    if (errno) return false;
    size_t count = sizeof word - skipped;
    memcpy(text + size, (char *)&word + skipped, count);
    if (memchr(text + size, '\0', count)) return true;
    size += count;
  }
  return false;
}

static bool read_link(pid_t process, const char *name, char path[static PATH_MAX]) {
  char link[64];
  snprintf(link, sizeof link, "/proc/%d/%s", process, name);
  ssize_t size = readlink(link, path, PATH_MAX - 1);
  if (size >= 0) path[size] = '\0';
  return size >= 0;
}

static bool record(const Records *records, char letter, const char *path) {
  struct stat status;
  if (letter != 'w' && stat(path, &status) == 0) {
    return fprintf(records->out, "%c%lld:%lld %s%c", letter, (long long)status.st_ino,
                   status.st_ctim.tv_sec * 1000000000LL + status.st_ctim.tv_nsec, path, '\0') > 0;
  }
  bool absent = letter != 'w' && letter != 'k' && (errno == ENOENT || errno == ENOTDIR);
  return fprintf(records->out, "%c %s%c", absent ? 'a' : letter, path, '\0') > 0;
}

static bool is_wanted(const Records *records, const char *path) {
  const char *extension = strrchr(path, '.');
  const char *found = extension ? strstr(records->temporaries, extension) : NULL;
  return found && strchr(".", found[strlen(extension)]);
}

static bool record_text(const Records *records, const char *path) {
  if (!is_wanted(records, path)) return true;
  FILE *file = fopen(path, "re");
  if (!file) return errno == ENOENT;
  fputs("t ", records->out);
  for (int byte; (byte = getc(file)) != EOF;) putc(byte ? byte : ' ', records->out);
  fclose(file);
  return putc('\0', records->out) == 0;
}

// The C library asks these daemons for the names of users.
static bool is_name_service(pid_t process, uintptr_t address) {
  char name[PATH_MAX];
  return (sa_family_t)ptrace(PTRACE_PEEKDATA, process, address, NULL) == AF_UNIX &&
         read_string(process, address + offsetof(struct sockaddr_un, sun_path), name) &&
         (strstr(name, "/nscd/") || strstr(name, "/userdb/") || strstr(name, "/sss/"));
}

static char letter_of(const Records *records, const Syscall *call) {
  if (call->action == READS_LINK && records->watching) return 'k';
  if (call->action == MAKES || call->action == MOVES) return 'w';
  if (call->action == ALTERS) return 'm';
  if (call->action == DELETES) return 'd';
  if (call->action != OPENS) return call->action == RUNS ? 'x' : 'p';
  if (call->flags & O_PATH) return 'p';
  if (call->flags & O_DIRECTORY) return call->flags & (O_WRONLY | O_RDWR) ? 'p' : 'l';
  return call->flags & (O_WRONLY | O_RDWR | O_CREAT) ? 'w' : 'r';
}

static pid_t latest_process;

bool has_run_mold;

static bool record_process(const Records *records, pid_t process) {
  if (!records->watching || process == latest_process) return true;
  latest_process = process;
  char path[PATH_MAX];
  return read_link(process, "exe", path) && fprintf(records->out, "b %s%c", path, '\0') > 0;
}

static bool record_name(const Records *records, pid_t process, char letter, int directory,
                        uintptr_t address) {
  if (!records->watching && (letter == 'd' || letter == 'm')) return true;
  char name[PATH_MAX], path[2 * PATH_MAX] = "";
  if (!read_string(process, address, name)) return false;
  // An empty name asks about an open descriptor.
  if (!*name) return true;
  if (*name != '/' && (directory != AT_FDCWD || records->watching)) {
    char link[32] = "cwd";
    if (directory != AT_FDCWD) snprintf(link, sizeof link, "fd/%d", directory);
    if (!read_link(process, link, path)) return false;
    if (path[1]) strcat(path, "/");
  }
  strcat(path, name);
  struct stat status;
  if (records->guarding)
    return letter != 'r' || stat(path, &status) != 0 || !S_ISFIFO(status.st_mode);
  if (letter == 'r' && *name == '/' && records->watching) letter = 'R';
  return (letter != 'd' || record_text(records, path)) && record(records, letter, path);
}

// As opposed to a pipe or a file that the run has set up itself.
static bool has_callers_input(pid_t process) {
  char link[64];
  struct stat ours, its;
  snprintf(link, sizeof link, "/proc/%d/fd/0", process);
  return fstat(STDIN_FILENO, &ours) == 0 && stat(link, &its) == 0 && ours.st_dev == its.st_dev &&
         ours.st_ino == its.st_ino;
}

// Memory that belongs to no file has the descriptor -1.
static bool record_loaded(const Records *records, pid_t process, int fd) {
  char link[32], path[PATH_MAX];
  snprintf(link, sizeof link, "fd/%d", fd);
  return !read_link(process, link, path) || fprintf(records->out, "e %s%c", path, '\0') > 0;
}

bool record_syscall(const Records *records, pid_t process) {
  Syscall call;
  if (!read_syscall(process, &call) || !record_process(records, process)) return false;
  if (call.action == READS_INPUT)
    return !records->watching || !has_callers_input(process) ||
           fprintf(records->out, "r /dev/stdin%c", '\0') > 0;
  if (call.action == LOADS)
    return !records->watching || record_loaded(records, process, call.directory);
  if (!call.name || (records->guarding && call.action != OPENS)) return true;
  if (call.action == ASKS_MACHINE)
    return !records->watching || fprintf(records->out, "h %c", '\0') > 0;
  if (call.action == CONNECTS)
    return is_name_service(process, call.name) || fprintf(records->out, "c %c", '\0') > 0;
  return (call.action != MOVES ||
          record_name(records, process, 'd', call.old_directory, call.old_name)) &&
         record_name(records, process, letter_of(records, &call), call.directory, call.name);
}

bool record_program(const Records *records, pid_t process) {
  char path[PATH_MAX];
  if (records->guarding) return true;
  latest_process = 0;
  if (!record_process(records, process) || !read_link(process, "exe", path)) return false;
  has_run_mold |= strcmp(strrchr(path, '/'), "/mold") == 0;
  return record(records, 'x', path);
}
