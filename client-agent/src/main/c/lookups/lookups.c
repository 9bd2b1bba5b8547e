// Runs a program and lists the paths that it looks at, since a driver does not report the ones that
// it finds missing.
//
// Usage: once-lookups PROGRAM ARGUMENT0 ARGUMENT...
// Each record on stdout is a letter, a path and a NUL. The letter is 'a' if the path was absent,
// 'p' if only its presence was asked for, 'r' if it was opened to be read, and 'w' if to be
// written. An empty record ends a complete list. The exit status is 0 only if the program's was.
#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

// From the kernel's headers, which musl does not ship.
typedef struct {
  uint16_t code;
  uint8_t if_true, if_false;
  uint32_t operand;
} Instruction;
typedef struct {
  unsigned short length;
  Instruction *instructions;
} Filter;
enum { LOAD_WORD = 0x20, JUMP_IF_EQUAL = 0x15, RETURN = 0x06, MODE_FILTER = 2 };
enum { NUMBER_OFFSET = 0, ARCHITECTURE_OFFSET = 4 };
static const uint32_t ALLOW = 0x7fff0000, TRACE = 0x7ff00000, X86_64 = 0xc0000000 | EM_X86_64;
enum { SYSCALL_OPENAT2 = 437, SYSCALL_FACCESSAT2 = 439 };

typedef struct {
  uint32_t number;
  // Whether a directory's descriptor comes before the path.
  bool relative;
  bool opens;
} Lookup;

static const Lookup LOOKUPS[] = {{SYS_open, false, true},       {SYS_stat, false, false},
                                 {SYS_lstat, false, false},     {SYS_access, false, false},
                                 {SYS_readlink, false, false},  {SYS_openat, true, true},
                                 {SYS_newfstatat, true, false}, {SYS_statx, true, false},
                                 {SYS_faccessat, true, false},  {SYSCALL_FACCESSAT2, true, false},
                                 {SYS_readlinkat, true, false}, {SYSCALL_OPENAT2, true, false}};
enum { LOOKUP_COUNT = sizeof LOOKUPS / sizeof *LOOKUPS };

// Only lookups stop the program, and they are a tenth of its calls. Those of another architecture
// fail, since their numbers mean something else.
static bool stop_at_lookups(void) {
  Instruction code[LOOKUP_COUNT + 6] = {{LOAD_WORD, 0, 0, ARCHITECTURE_OFFSET},
                                        {JUMP_IF_EQUAL, 1, 0, X86_64},
                                        {RETURN, 0, 0, 0x50000 | ENOSYS},
                                        {LOAD_WORD, 0, 0, NUMBER_OFFSET}};
  for (int i = 0; i < LOOKUP_COUNT; i++) {
    code[4 + i] = (Instruction){JUMP_IF_EQUAL, LOOKUP_COUNT - i, 0, LOOKUPS[i].number};
  }
  code[4 + LOOKUP_COUNT] = (Instruction){RETURN, 0, 0, ALLOW};
  code[5 + LOOKUP_COUNT] = (Instruction){RETURN, 0, 0, TRACE};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         prctl(PR_SET_SECCOMP, MODE_FILTER, &(Filter){LOOKUP_COUNT + 6, code}) == 0;
}

static bool read_string(pid_t child, uintptr_t address, char text[static PATH_MAX]) {
  // Aligned words never reach into a page that the string does not touch.
  size_t skipped = address % sizeof(long), size = 0;
  for (address -= skipped; size + sizeof(long) <= PATH_MAX; address += sizeof(long), skipped = 0) {
    errno = 0;
    long word = ptrace(PTRACE_PEEKDATA, child, address, NULL);
    if (errno) return false;
    size_t count = sizeof word - skipped;
    memcpy(text + size, (char *)&word + skipped, count);
    if (memchr(text + size, '\0', count)) return true;
    size += count;
  }
  return false;
}

static bool report(pid_t child) {
  struct user_regs_struct registers;
  if (ptrace(PTRACE_GETREGS, child, NULL, &registers) != 0) return false;
  const Lookup *lookup = LOOKUPS;
  while (lookup->number != registers.orig_rax) {
    if (++lookup == LOOKUPS + LOOKUP_COUNT) return false;
  }
  unsigned long long arguments[] = {registers.rdi, registers.rsi, registers.rdx};
  char name[PATH_MAX], path[2 * PATH_MAX] = "";
  if (!arguments[lookup->relative]) return true;
  if (!read_string(child, arguments[lookup->relative], name)) return false;
  // An empty name asks about an open descriptor.
  if (!*name) return true;
  if (lookup->relative && (int)arguments[0] != AT_FDCWD && *name != '/') {
    char link[64];
    snprintf(link, sizeof link, "/proc/%d/fd/%d", child, (int)arguments[0]);
    if (readlink(link, path, PATH_MAX - 1) < 0) return false;
    strcat(path, "/");
  }
  strcat(path, name);
  struct stat status;
  bool absent = stat(path, &status) != 0 && (errno == ENOENT || errno == ENOTDIR);
  bool writes = lookup->opens && (arguments[lookup->relative + 1] & O_ACCMODE) != O_RDONLY;
  bool reads = lookup->opens || lookup->number == SYSCALL_OPENAT2;
  return printf("%c%s%c", writes ? 'w' : absent ? 'a' : reads ? 'r' : 'p', path, '\0') > 0;
}

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  pid_t child = fork();
  if (child == 0) {
    if (dup2(STDERR_FILENO, STDOUT_FILENO) >= 0 && ptrace(PTRACE_TRACEME, 0, NULL, NULL) == 0 &&
        raise(SIGSTOP) == 0 && stop_at_lookups()) {
      execv(argv[1], argv + 2);
    }
    _exit(1);
  }
  int status;
  if (child < 0 || waitpid(child, &status, 0) != child || !WIFSTOPPED(status)) return 1;
  long options = PTRACE_O_TRACESECCOMP | PTRACE_O_TRACEEXEC | PTRACE_O_EXITKILL;
  bool following = ptrace(PTRACE_SETOPTIONS, child, NULL, options) == 0;
  for (long pending = 0; following && WIFSTOPPED(status);) {
    following =
        ptrace(PTRACE_CONT, child, NULL, pending) == 0 && waitpid(child, &status, 0) == child;
    int event = status >> 16;
    pending = event == 0 && WIFSTOPPED(status) ? WSTOPSIG(status) : 0;
    if (following && event == PTRACE_EVENT_SECCOMP) following = report(child);
  }
  if (!following) kill(child, SIGKILL);
  return following && status == 0 && putchar('\0') == 0 && fflush(stdout) == 0 ? 0 : 1;
}
