// Remembers that Java could not start the agent, so that a build does not try again at each
// compile.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// `attempt` stands for all that could make the next try go differently.
bool has_failed_lately(uint64_t attempt);

// `printed` is a file that holds what Java said.
void note_failure(uint64_t attempt, int printed);

void forget_failure(uint64_t attempt);

// What Java said, if this process has noted a failure; or else NULL.
const char *latest_failure(void);
