#include "wire.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { HEADER_SIZE = 5, POLL_MS = 500, SILENCE_LIMIT_MS = 10000, START_LIMIT_MS = 60000 };

void put_type(Buffer *message, char type) {
  char header[HEADER_SIZE] = {type};
  buffer_append(message, header, sizeof header);
}

void put_number(Buffer *message, uint32_t number) {
  uint32_t ordered = htonl(number);
  buffer_append(message, &ordered, sizeof ordered);
}

void put_string(Buffer *message, const char *string) {
  size_t size = strlen(string);
  put_number(message, size);
  buffer_append(message, string, size + 1);
}

void put_list(Buffer *message, char *const *strings) {
  uint32_t count = 0;
  while (strings[count]) count++;
  put_number(message, count);
  while (*strings) put_string(message, *strings++);
}

typedef struct {
  char state;
  // Of processor time.
  unsigned long long ticks;
} Progress;

static Progress progress_of(pid_t pid) {
  char path[32], status[512] = "";
  snprintf(path, sizeof path, "/proc/%d/stat", pid);
  Progress progress = {0};
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return progress;
  ssize_t size = read(fd, status, sizeof status - 1);
  close(fd);
  const char *name_end = size > 0 ? strrchr(status, ')') : NULL;
  unsigned long long in_kernel = 0;
  if (name_end)
    sscanf(name_end, ") %c %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %llu %llu", &progress.state,
           &progress.ticks, &in_kernel);
  progress.ticks += in_kernel;
  return progress;
}

// The type of the next message, or 0 if none has come.
static char peek(Agent *agent) {
  char type = 0;
  recv(agent->fd, &type, 1, MSG_PEEK);
  return type;
}

bool has_message(Agent *agent) { return peek(agent) != 0; }

// A working agent sends a heartbeat every second. One that does not is killed, so that the next
// compile starts another instead of waiting again.
static bool await(Agent *agent, short events) {
  Progress last = {0};
  for (int waited = 0, silent = 0; silent < SILENCE_LIMIT_MS && waited < START_LIMIT_MS;
       waited += POLL_MS) {
    if (poll(&(struct pollfd){.fd = agent->fd, .events = events}, 1, POLL_MS) != 0) return true;
    // The agent may be waiting for memory before it reads a long message.
    if (events == POLLOUT && peek(agent) == MESSAGE_HEARTBEAT)
      return recv(agent->fd, (char[HEADER_SIZE]){0}, HEADER_SIZE, 0) == HEADER_SIZE;
    Progress now = progress_of(agent->pid);
    if (now.state == 'T') break;
    // On a crowded machine Java may be slow to start, and killing it would count as its failure.
    bool starting = !agent->answered && waited > 0 && now.ticks > last.ticks;
    silent = starting ? 0 : silent + POLL_MS;
    last = now;
  }
  // The pid is 0 when the agent is in another pid namespace.
  if (agent->pid > 0) kill(agent->pid, SIGKILL);
  agent->killed = true;
  return false;
}

static bool transfer(Agent *agent, char *data, size_t size, short direction) {
  while (size > 0) {
    ssize_t moved = direction == POLLOUT ? send(agent->fd, data, size, MSG_NOSIGNAL)
                                         : recv(agent->fd, data, size, 0);
    if (moved > 0) {
      data += moved;
      size -= moved;
    } else if (moved == 0 || (errno != EAGAIN && errno != EINTR) || !await(agent, direction)) {
      return false;
    }
  }
  return true;
}

bool send_message(Agent *agent, Buffer *message) {
  return send_message_with(agent, message, NULL, 0);
}

bool send_message_with(Agent *agent, Buffer *message, const Buffer *fields, int count) {
  if (message->failed) return false;
  size_t size = message->size - HEADER_SIZE;
  for (int i = 0; i < count; i++) size += sizeof(uint32_t) + fields[i].size + 1;
  uint32_t length = htonl(size);
  memcpy(message->data + 1, &length, sizeof length);
  bool sent = transfer(agent, message->data, message->size, POLLOUT);
  for (int i = 0; i < count && sent; i++) {
    length = htonl(fields[i].size);
    sent = transfer(agent, (char *)&length, sizeof length, POLLOUT) &&
           transfer(agent, fields[i].data, fields[i].size, POLLOUT) &&
           transfer(agent, &(char){0}, 1, POLLOUT);
  }
  return sent;
}

bool receive_message(Agent *agent, Message *message) {
  do {
    char header[HEADER_SIZE];
    if (!transfer(agent, header, sizeof header, POLLIN)) return false;
    agent->answered = true;
    uint32_t length;
    memcpy(&length, header + 1, sizeof length);
    message->type = header[0];
    message->position = message->fields.size = 0;
    char *room = buffer_extend(&message->fields, ntohl(length));
    if (!room || !transfer(agent, room, ntohl(length), POLLIN)) return false;
  } while (message->type == MESSAGE_HEARTBEAT);
  return true;
}

static char *take(Message *message, size_t size) {
  if (size > message->fields.size - message->position) return NULL;
  message->position += size;
  return message->fields.data + message->position - size;
}

uint32_t take_number(Message *message) {
  uint32_t ordered = 0;
  const char *data = take(message, sizeof ordered);
  if (data) memcpy(&ordered, data, sizeof ordered);
  return ntohl(ordered);
}

char *take_bytes(Message *message, size_t *size) {
  *size = take_number(message);
  char *data = take(message, *size + 1);
  if (!data) *size = 0;
  return data ? data : "";
}

char *take_string(Message *message) {
  size_t size;
  return take_bytes(message, &size);
}

char **take_list(Message *message) {
  static char *empty[] = {NULL};
  size_t count = take_number(message);
  char **strings = calloc(count + 1, sizeof *strings);
  if (!strings) return empty;
  for (size_t i = 0; i < count; i++) strings[i] = take_string(message);
  return strings;
}
