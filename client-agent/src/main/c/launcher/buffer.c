#include "buffer.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// It costs nothing until it is touched, and spares a hit any reallocation.
enum { SPARE_ROOM = 1 << 15 };

char *buffer_extend(Buffer *buffer, size_t size) {
  if (buffer->failed) return NULL;
  if (!buffer->data || size > buffer->capacity - buffer->size) {
    size_t capacity = 2 * buffer->capacity + size + SPARE_ROOM;
    char *grown = realloc(buffer->data, capacity);
    if (!grown) {
      buffer->failed = true;
      return NULL;
    }
    buffer->data = grown;
    buffer->capacity = capacity;
  }
  buffer->size += size;
  return buffer->data + buffer->size - size;
}

void buffer_append(Buffer *buffer, const void *data, size_t size) {
  char *room = buffer_extend(buffer, size);
  if (room && size) memcpy(room, data, size);
}

void buffer_free(Buffer *buffer) {
  free(buffer->data);
  *buffer = (Buffer){0};
}

bool write_all(int fd, const char *data, size_t size) {
  while (size > 0) {
    ssize_t written = write(fd, data, size);
    if (written >= 0) {
      data += written;
      size -= written;
    } else if (errno == EAGAIN) {
      poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}
