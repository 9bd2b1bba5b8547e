// Reaches the caller's agent, starting it if need be.
#pragma once

#include "wire.h"

typedef enum { CONNECTED, NOT_RUNNING, NO_JAVA, FOREIGN_OWNER, UNREACHABLE } Connection;

Connection connect_to_agent(Agent *agent, bool may_start);
