// `once run`: a whole build as a child.
#pragma once

#include <stdbool.h>

// Ends as the build did. `arguments` starts with "run", and `command` is the rest after any "--".
_Noreturn void run_build(char **arguments, char **command, bool caches);
