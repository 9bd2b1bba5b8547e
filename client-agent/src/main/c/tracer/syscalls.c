#include "syscalls.h"

#include <elf.h>
#include <fcntl.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/user.h>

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
enum { LOAD_WORD = 0x20, JUMP_IF_EQUAL = 0x15, JUMP_IF_ANY = 0x45, RETURN = 0x06, MODE_FILTER = 2 };
enum { NUMBER_OFFSET = 0, ARCHITECTURE_OFFSET = 4, ARGUMENT_OFFSET = 16, FOREIGN = 0xffff };
static const uint32_t ALLOW = 0x7fff0000, TRACE = 0x7ff00000;
enum { SYSCALL_OPENAT2 = 437, SYSCALL_FACCESSAT2 = 439, SYSCALL_FCHMODAT2 = 452 };

#ifdef __x86_64__
static const uint32_t ARCHITECTURE = 0xc0000000 | EM_X86_64;
#define ARGUMENTS(r) r.rdi, r.rsi, r.rdx, r.r10, r.r8
#else
static const uint32_t ARCHITECTURE = 0xc0000000 | EM_AARCH64;
#define ARGUMENTS(r) r.regs[0], r.regs[1], r.regs[2], r.regs[3], r.regs[4]
#endif

typedef struct {
  uint32_t number;
  Action action;
  // Which argument is the name, and whether a directory's descriptor comes before it.
  int name;
  bool relative;
} Known;

static const Known KNOWN[] = {
#ifdef __x86_64__
    {SYS_open, OPENS, 0, false},
    {SYS_stat, LOOKS, 0, false},
    {SYS_lstat, LOOKS, 0, false},
    {SYS_access, LOOKS, 0, false},
    {SYS_readlink, READS_LINK, 0, false},
    {SYS_creat, MAKES, 0, false},
    {SYS_mkdir, MAKES, 0, false},
    {SYS_rename, MOVES, 1, false},
    {SYS_link, MAKES, 1, false},
    {SYS_symlink, MAKES, 1, false},
    {SYS_unlink, DELETES, 0, false},
    {SYS_rmdir, DELETES, 0, false},
    {SYS_chmod, ALTERS, 0, false},
#endif
    {SYS_openat, OPENS, 1, true},
    {SYSCALL_OPENAT2, OPENS, 1, true},
    {SYS_newfstatat, LOOKS, 1, true},
    {SYS_statx, LOOKS, 1, true},
    {SYS_faccessat, LOOKS, 1, true},
    {SYSCALL_FACCESSAT2, LOOKS, 1, true},
    {SYS_chdir, LOOKS, 0, false},
    {SYS_readlinkat, READS_LINK, 1, true},
    {SYS_execve, RUNS, 0, false},
    {SYS_execveat, RUNS, 1, true},
    {SYS_truncate, MAKES, 0, false},
    {SYS_mkdirat, MAKES, 1, true},
    {SYS_renameat, MOVES, 3, true},
    {SYS_renameat2, MOVES, 3, true},
    {SYS_linkat, MAKES, 3, true},
    {SYS_symlinkat, MAKES, 2, true},
    {SYS_unlinkat, DELETES, 1, true},
    {SYS_fchmodat, ALTERS, 1, true},
    {SYSCALL_FCHMODAT2, ALTERS, 1, true},
    {SYS_utimensat, ALTERS, 1, true},
    {SYS_mknodat, MAKES, 1, true},
    {SYS_uname, ASKS_MACHINE, 0, false},
    {SYS_sched_getaffinity, ASKS_MACHINE, 2, false},
    {SYS_read, READS_INPUT, 2, false},
    {SYS_copy_file_range, READS_INPUT, 2, false},
    {SYS_mmap, LOADS, 2, false},
    {SYS_connect, CONNECTS, 1, false}};
enum { KNOWN_COUNT = sizeof KNOWN / sizeof *KNOWN };

// The filter hands the tracer the call's place in the table.
bool stop_at_syscalls(void) {
  Instruction code[5 * KNOWN_COUNT + 5] = {{LOAD_WORD, 0, 0, ARCHITECTURE_OFFSET},
                                           {JUMP_IF_EQUAL, 1, 0, ARCHITECTURE},
                                           {RETURN, 0, 0, TRACE | FOREIGN},
                                           {LOAD_WORD, 0, 0, NUMBER_OFFSET}};
  unsigned short length = 4;
  for (uint32_t i = 0; i < KNOWN_COUNT; i++) {
    bool only_stdin = KNOWN[i].action == READS_INPUT;
    bool only_code = KNOWN[i].action == LOADS;
    code[length++] =
        (Instruction){JUMP_IF_EQUAL, 0, only_stdin || only_code ? 4 : 1, KNOWN[i].number};
    if (only_stdin || only_code) {
      code[length++] = (Instruction){LOAD_WORD, 0, 0, ARGUMENT_OFFSET + (only_code ? 2 * 8 : 0)};
      code[length++] = only_code ? (Instruction){JUMP_IF_ANY, 1, 0, PROT_EXEC}
                                 : (Instruction){JUMP_IF_EQUAL, 1, 0, 0};
      code[length++] = (Instruction){RETURN, 0, 0, ALLOW};
    }
    code[length++] = (Instruction){RETURN, 0, 0, TRACE | i};
  }
  code[length++] = (Instruction){RETURN, 0, 0, ALLOW};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         prctl(PR_SET_SECCOMP, MODE_FILTER, &(Filter){length, code}) == 0;
}

bool read_syscall(pid_t process, Syscall *call) {
  unsigned long index;
  struct user_regs_struct registers;
  struct iovec room = {&registers, sizeof registers};
  if (ptrace(PTRACE_GETEVENTMSG, process, NULL, &index) != 0 || index >= KNOWN_COUNT ||
      ptrace(PTRACE_GETREGSET, process, (void *)NT_PRSTATUS, &room) != 0)
    return false;
  const Known *known = KNOWN + index;
  unsigned long arguments[] = {ARGUMENTS(registers), 0};
  unsigned long flags = arguments[known->name + 1];
  if (known->number == SYSCALL_OPENAT2) flags = ptrace(PTRACE_PEEKDATA, process, flags, NULL);
  *call = (Syscall){known->action,
                    arguments[known->name],
                    known->relative ? (int)arguments[known->name - 1] : AT_FDCWD,
                    (int)flags,
                    arguments[known->relative],
                    known->relative ? (int)arguments[0] : AT_FDCWD};
  if (known->action == LOADS) call->directory = (int)arguments[4];
  return true;
}
