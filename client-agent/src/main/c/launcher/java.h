// Finds Java and the installation's classes.
#pragma once

typedef enum { JAVA_AGENT, JAVA_COMMAND, JAVA_SERVER } JavaRole;

// Returns the command line for that role, or NULL if there is no suitable Java.
char **java_command(JavaRole role, char *const *arguments);

// What the JVM needs in its environment, as NAME=VALUE.
extern char *const JAVA_ENVIRONMENT[];
