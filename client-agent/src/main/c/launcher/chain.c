#include "chain.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "search.h"

enum { DEFAULT_NICENESS = 10 };

static char **prefix;

static bool is(const char *word, const char *text) { return word && strcmp(word, text) == 0; }

// As opposed to an option, an assignment or a source file, which distcc takes in its place.
static bool is_program(const char *word) {
  if (!word || word[0] == '-' || strchr(word, '=')) return false;
  return strchr(word, '/') ? access(word, X_OK) == 0 : first_on_path(word) != NULL;
}

static char **skip_env(char **word, bool act) {
  for (; *word && (*word)[0] == '-' && !is(*word, "--"); word++) {
    if (is(*word, "-i") || is(*word, "-") || is(*word, "--ignore-environment")) {
      static char *empty[] = {NULL};
      if (act) environ = empty;
    } else if ((is(*word, "-u") || is(*word, "--unset")) && word[1] && !strchr(word[1], '=')) {
      word++;
      if (act) unsetenv(*word);
    } else {
      return NULL;
    }
  }
  for (word += is(*word, "--"); *word && (*word)[0] != '=' && strchr(*word, '='); word++) {
    if (act) putenv(*word);
  }
  return word;
}

static char **enter_env(char **argv) {
  char **rest = skip_env(argv + 1, false);
  if (!rest || !*rest) return NULL;
  // Only the new PATH can say whether the program exists. Doing it all twice changes nothing.
  skip_env(argv + 1, true);
  return is_program(*rest) ? rest : NULL;
}

static char **enter_nice(char **argv) {
  char **rest = argv + 1;
  const char *amount = NULL;
  if ((is(*rest, "-n") || is(*rest, "--adjustment")) && rest[1]) {
    amount = rest[1];
    rest += 2;
  } else if (*rest && strncmp(*rest, "--adjustment=", strlen("--adjustment=")) == 0) {
    amount = strchr(*rest++, '=') + 1;
  } else if (*rest && (*rest)[0] == '-') {
    amount = *rest + ((*rest)[1] == 'n' ? 2 : 1);
    rest++;
  }
  char *end = "";
  long step = amount ? strtol(amount, &end, 10) : DEFAULT_NICENESS;
  // A step down may be refused, and then nice has something to say.
  if (*end || end == amount || step < 0 || step > 2 * PRIO_MAX || !is_program(*rest)) return NULL;
  return setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + step) == 0 ? rest : NULL;
}

static char **enter_distributor(char **argv) {
  // The agent splits the setting at blanks.
  if (prefix || !is_program(argv[1]) || strpbrk(argv[0], " \t\n\v\f\r")) return NULL;
  static char *words[2];
  words[0] = argv[0];
  prefix = words;
  setenv("ONCE_PREFIX_COMMAND", argv[0], 1);
  return argv + 1;
}

static char **enter_one(char **argv) {
  const char *name = base_name(argv[0]);
  bool is_cache = is(name, "ccache") || is(name, "sccache");
  bool is_distributor = is(name, "distcc") || is(name, "icecc");
  if (is(name, "once")) return is_program(argv[1]) ? argv + 1 : NULL;
  if (!(is_cache || is_distributor || is(name, "env") || is(name, "nice")) || !is_program(argv[0]))
    return NULL;
  if (is_cache) return is_program(argv[1]) && !is_redirected() ? argv + 1 : NULL;
  return is_distributor    ? enter_distributor(argv)
         : is(name, "env") ? enter_env(argv)
                           : enter_nice(argv);
}

char **enter_chain(char **argv) {
  for (char **rest; (rest = enter_one(argv));) argv = rest;
  return argv;
}

void set_prefix(char **words) { prefix = words; }

static size_t count(char **words) {
  size_t size = 0;
  while (words[size]) size++;
  return size;
}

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
