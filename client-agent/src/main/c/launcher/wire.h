// The messages between launcher and agent; MessageType.java is the other end and lists the fields.
//
// A message is its type, the length of its fields, and the fields. A number is four bytes, most
// significant first. A string is its length, its bytes and a NUL. A list is its length and its
// strings. Both ends come from one installation, so this format is private and has no version.
#pragma once

#include <stdint.h>
#include <sys/types.h>

#include "buffer.h"

enum {
  MESSAGE_COMPILE_CALL = 'c',
  MESSAGE_COMMAND_CALL = 'm',
  MESSAGE_RESULT = 'r',
  MESSAGE_UNDELIVERABLE = 'u',

  MESSAGE_HEARTBEAT = 'H',
  MESSAGE_CALL_AGAIN = 'Q',
  MESSAGE_ASK = 'A',
  MESSAGE_COMPILE = 'C',
  MESSAGE_PREFIX = 'W',
  MESSAGE_PRELOAD = 'L',
  MESSAGE_RELATIVE = 'R',
  MESSAGE_OUTPUT = 'O',
  MESSAGE_DATA = 'D',
  MESSAGE_DISCARD = 'X',
  MESSAGE_PRINT = 'P',
  MESSAGE_FINISH = 'F',
  MESSAGE_EXEC = 'E',
};

typedef struct {
  int fd;
  pid_t pid;
  // This process started the agent.
  bool fresh;
  // Where one that it started prints.
  int printed;
  // The agent has sent something.
  bool answered;
  // The agent was frozen, and has been killed for it.
  bool killed;
} Agent;

typedef struct {
  char type;
  Buffer fields;
  size_t position;
} Message;

void put_type(Buffer *message, char type);
void put_number(Buffer *message, uint32_t number);
void put_string(Buffer *message, const char *string);
void put_list(Buffer *message, char *const *strings);
bool send_message(Agent *agent, Buffer *message);
// The same, with more fields of bytes at its end, which are not copied.
bool send_message_with(Agent *agent, Buffer *message, const Buffer *fields, int count);

// Whether one has begun to arrive.
bool has_message(Agent *agent);
// Skips heartbeats. Returns false if the agent is gone, or is frozen and has been killed for it.
bool receive_message(Agent *agent, Message *message);
// These point into the message, and give 0, "" or an empty list past its end.
uint32_t take_number(Message *message);
char *take_bytes(Message *message, size_t *size);
char *take_string(Message *message);
char **take_list(Message *message);
