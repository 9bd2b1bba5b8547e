#include "chain.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "run.h"
#include "search.h"

static char **prefix;

static bool is(const char *word, const char *text) { return word && strcmp(word, text) == 0; }

// As opposed to an option, an assignment or a source file, which distcc takes in its place.
static bool is_program(const char *word) {
  if (!word || word[0] == '-' || strchr(word, '=')) return false;
  return strchr(word, '/') ? access(word, X_OK) == 0 : first_on_path(word) != NULL;
}

static bool is_any(const char *word, const char *const *texts) {
  while (*texts && !is(word, *texts)) texts++;
  return *texts;
}

// Each sets something up from its options and numbers, and then runs the rest as a command.
static const char *const RUNNERS[] = {"chrt",   "env",     "ionice", "nice",    "nohup", "prlimit",
                                      "stdbuf", "taskset", "time",   "timeout", NULL};
static const char *const TAKE_A_NAME[] = {"-u", "--unset", "-C", "--chdir", "-f", "-o", "-s", NULL};

// Only the agent knows a compiler. This has to tell one from a runner's operand, such as "idle".
static bool may_lead_to_compiler(const char *word) {
  const char *name = base_name(word);
  return strstr(name, "cc") || strstr(name, "++") || strstr(name, "clang") ||
         strncmp(name, "mpi", 3) == 0 || is(name, "once") || is_any(name, RUNNERS);
}

static size_t count(char **words) {
  size_t size = 0;
  while (words[size]) size++;
  return size;
}

// Turns "nice -n 5 gcc" into "nice -n 5 once gcc". It returns only if it cannot.
static void run_under_runner(char **argv) {
  char **command = argv + 1;
  while (*command && (strchr("-0123456789", **command) || strchr(*command, '='))) {
    // env makes the command of this option's value, and the rest its arguments.
    if (strncmp(*command, "-S", 2) == 0 || strncmp(*command, "--s", 3) == 0) return;
    command += is_any(*command, TAKE_A_NAME) && command[1] ? 2 : 1;
  }
  size_t before = command - argv;
  char *self = realpath("/proc/self/exe", NULL), **words = calloc(count(argv) + 2, sizeof *words);
  if (!*command || !may_lead_to_compiler(*command) || !self || !words ||
      !is(base_name(self), "once") || strchr(self, '='))
    return;
  memcpy(words, argv, before * sizeof *words);
  words[before] = self;
  memcpy(words + before + 1, command, count(command) * sizeof *words);
  exec_program(words[0], words);
}

static char **enter_distributor(char **argv) {
  // The agent splits the setting at blanks and commas.
  if (prefix || !is_program(argv[1]) || strpbrk(argv[0], " \t\n\v\f\r,")) return NULL;
  static char *words[2];
  words[0] = argv[0];
  prefix = words;
  setenv("ONCE_PREFIX_COMMAND", argv[0], 1);
  return argv + 1;
}

static char **enter_one(char **argv) {
  const char *name = base_name(argv[0]);
  if (is(name, "once")) return is_program(argv[1]) ? argv + 1 : NULL;
  if (is(name, "distcc") || is(name, "icecc")) return enter_distributor(argv);
  if (is(name, "ccache") || is(name, "sccache"))
    return is_program(argv[1]) && is_transparent(name, argv) ? argv + 1 : NULL;
  if (!prefix && is_any(name, RUNNERS)) run_under_runner(argv);
  return NULL;
}

char **enter_chain(char **argv) {
  for (char **rest; (rest = enter_one(argv));) argv = rest;
  return argv;
}

void set_prefix(char **words) { prefix = words; }

void apply_prefix(const char **program, char ***argv) {
  char **words = prefix ? calloc(count(prefix) + count(*argv) + 1, sizeof *words) : NULL;
  if (!words) return;
  memcpy(words, prefix, count(prefix) * sizeof *words);
  memcpy(words + count(prefix), *argv, count(*argv) * sizeof *words);
  // The prefix may look for the compiler on PATH, and find a link to us.
  setenv("ONCE_DISABLE", "1", 1);
  *program = words[0];
  *argv = words;
}
