// Reaches the caller's agent, starting it if need be.
#pragma once

#include "wire.h"

typedef enum { CONNECTED, NOT_RUNNING, NO_JAVA, NO_ROOM, FOREIGN_OWNER, UNREACHABLE } Connection;

typedef enum { START_NEVER, START_UNLESS_FAILED, START_ALWAYS } Start;

Connection connect_to_agent(Agent *agent, Start start);

// For an agent that this process started, once it is clear whether it answers.
void note_start(Agent *agent);
