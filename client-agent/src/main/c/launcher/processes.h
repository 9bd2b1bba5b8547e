// The limits on processes, against which the agent's threads count along with the build.
#pragma once

#include <stdbool.h>

// As in Capacity.java.
enum { MIN_PROCESSES = 64 };

// The caller's "ulimit -u", or INT_MAX if none binds it.
int user_process_limit(void);

// The lowest pids.max of the caller's control groups, or INT_MAX.
int group_process_limit(void);

// Whether an agent would leave a build enough processes.
bool has_room_for_agent(void);
