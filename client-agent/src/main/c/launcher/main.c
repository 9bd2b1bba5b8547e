// The `once` program. It holds no cache logic, and whatever goes wrong, it runs the compiler.
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "build.h"
#include "chain.h"
#include "failure.h"
#include "guest.h"
#include "java.h"
#include "links.h"
#include "processes.h"
#include "run.h"
#include "search.h"
#include "session.h"

static bool is_one_of(const char *word, const char *const *words) {
  for (; word && *words; words++) {
    if (strcasecmp(word, *words) == 0) return true;
  }
  return false;
}

#define IS_ONE_OF(word, ...) is_one_of(word, (const char *const[]){__VA_ARGS__, NULL})

static bool is_disabled(void) {
  return IS_ONE_OF(getenv("ONCE_DISABLE"), "1", "true", "yes", "on");
}

// A closed one would be taken by our own socket or pipes.
static bool standard_streams_open(void) {
  for (int fd = 0; fd < 3; fd++) {
    if (fcntl(fd, F_GETFD) < 0) return false;
  }
  return true;
}

static int compile(char **argv, bool called_by_link) {
  if (!called_by_link) argv = enter_chain(argv);
  const char *program = find_compiler(argv, called_by_link);
  if (!program) {
    fprintf(stderr,
            called_by_link
                ? "once: %s is a link to Once, but no such compiler is on PATH\n"
                : "once: %s is neither a compiler on PATH nor a command (see once --help)\n",
            base_name(argv[0]));
    return 127;
  }
  if (!is_disabled() && standard_streams_open()) {
    call_agent(program, &argv, true);
  }
  apply_prefix(&program, &argv);
  exec_program(program, argv);
  int error = errno;
  fprintf(stderr, "once: cannot run %s: %s\n", program, strerror(error));
  return error == ENOENT ? 127 : 126;
}

static bool needs_agent(char **arguments) {
  for (char **word = arguments; *word && strcmp(*word, "--") != 0; word++) {
    if (IS_ONE_OF(*word, "-h", "--help")) return false;
  }
  return IS_ONE_OF(arguments[0], "builds", "check-headers", "clear", "doctor", "headers", "report",
                   "scan") ||
         (IS_ONE_OF(arguments[0], "agent") && IS_ONE_OF(arguments[1], "start"));
}

static Connection run_in_own_jvm(char **arguments) {
  JavaCommand command;
  JavaRole role = IS_ONE_OF(arguments[0], "server")     ? JAVA_SERVER
                  : IS_ONE_OF(arguments[0], "loadtest") ? JAVA_LOADTEST
                                                        : JAVA_COMMAND;
  if (find_java_command(&command, role, arguments + (role == JAVA_LOADTEST))) {
    for (char *const *variable = JAVA_ENVIRONMENT; *variable; variable++) putenv(*variable);
    exec_java(&command, environ);
  }
  return NO_JAVA;
}

// A running agent answers in a millisecond, where a new JVM takes hundreds.
static int command(char **arguments) {
  Connection problem = NOT_RUNNING;
  // These name files by relative paths or print as they go, and have no use for the agent.
  if (!IS_ONE_OF(arguments[0], "cluster", "loadtest", "server", "token")) {
    problem = call_agent(NULL, &arguments, needs_agent(arguments));
  }
  const char *failure = latest_failure();
  if (failure)
    fprintf(stderr, "once: Java cannot start the agent, so compiles run uncached: %s\n", failure);
  if (failure && address_space())
    fprintf(stderr, "once: ulimit -v allows %llu MiB, and the agent needs 1000\n",
            (unsigned long long)address_space() >> 20);
  if (problem == NO_ROOM) {
    fprintf(stderr,
            "once: the limit on processes (ulimit -u or pids.max) leaves no room for the agent, so "
            "compiles run uncached; it must be at least %d, and most of those free\n",
            MIN_PROCESSES);
    return 1;
  }
  if (problem == NOT_RUNNING || (problem == UNREACHABLE && IS_ONE_OF(arguments[0], "doctor")))
    problem = run_in_own_jvm(arguments);
  fprintf(stderr, "once: %s\n",
          problem == NO_JAVA ? "Java 17 or later was not found in JAVA_HOME or on PATH; until it "
                               "is, compiles run uncached"
          : problem == FOREIGN_OWNER
              ? "another user holds the agent's socket; compiles run uncached"
              : "the agent did not answer; once --version shows whether Java can run it");
  return 1;
}

int main(int argc, char **argv) {
  if (argc < 1) return 2;
  if (strcmp(base_name(argv[0]), "once") != 0) return compile(argv, true);
  if (argc > 2 && strcmp(argv[1], "run") == 0) {
    char **build = argv + (strcmp(argv[2], "--") == 0 ? 3 : 2);
    if (*build && **build != '-') run_build(argv + 1, build, !is_disabled());
  }
  bool update = argc == 3 && strcmp(argv[2], "--update") == 0;
  if ((argc == 2 || update) && strcmp(argv[1], "links") == 0) return print_links(update);
  // It is a program of its own, which the others' help does not know.
  if (argc == 3 && strcmp(argv[1], "help") == 0 && strcmp(argv[2], "loadtest") == 0) {
    return command((char *[]){"loadtest", "--help", NULL});
  }
  if (argc == 1 || argv[1][0] == '-' ||
      IS_ONE_OF(argv[1], "agent", "builds", "check-headers", "clear", "cluster", "config", "doctor",
                "explain", "flush", "headers", "help", "links", "loadtest", "purge", "report",
                "run", "scan", "server", "stats", "token", "trim", "trust")) {
    return command(argv + 1);
  }
  return compile(argv + 1, false);
}
