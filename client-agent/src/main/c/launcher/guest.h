// The agent serves every caller, so it must not keep the circumstances of the one that started it.
#pragma once

#include <stdint.h>

// Resets this process's signals, priorities, processors and limits, as far as it may.
void forget_caller(void);

// Greater than any measure of restrictions.
enum { NO_COMPARISON = 1 << 20 };

// Grows with what an unprivileged process cannot undo: its niceness and its hard limits.
uint32_t restrictions(void);

// The hard limit on the address space, or 0 if there is none.
uint64_t address_space(void);
