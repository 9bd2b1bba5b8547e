// Starts Once's Java programs, from the installation that this program is part of.
#pragma once

#include <stdbool.h>

typedef enum { JAVA_AGENT, JAVA_COMMAND, JAVA_SERVER, JAVA_LOADTEST } JavaRole;

typedef struct {
  char **argv;
  char *libraries;
  // The caller's limit, which the agent sheds but must still leave to the build.
  int user_processes;
} JavaCommand;

extern char *const JAVA_ENVIRONMENT[];

// Takes the installation's own Java if it has one, and else looks in JAVA_HOME and on PATH. Returns
// false if there is no suitable Java.
bool find_java_command(JavaCommand *result, JavaRole role, char *const *arguments);

// Returns only if it fails.
void exec_java(const JavaCommand *command, char *const *environment);
