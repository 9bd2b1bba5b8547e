// One call to the agent: describes the caller, then does as it is told.
#pragma once

#include "connect.h"

// Exits when the agent finishes the call, and otherwise returns why it did not. `program` is the
// compiler, or NULL for a command of Once's own. The agent may give `*argv` a new value to run.
Connection call_agent(const char *program, char ***argv, bool may_start);
