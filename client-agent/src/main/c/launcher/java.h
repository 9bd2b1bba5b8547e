// Finds Java and the installation's classes.
#pragma once

// Returns the command line that runs `main_class`, or NULL if there is no suitable Java.
char **java_command(char *const *jvm_options, char *main_class, char *const *arguments);

// What the JVM needs in its environment, as NAME=VALUE.
extern char *const JAVA_ENVIRONMENT[];
