// Growable bytes, and writing them out.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  char *data;
  size_t size;
  size_t capacity;
  // An allocation failed, so the content is incomplete.
  bool failed;
} Buffer;

// Returns room for `size` more bytes at the end, or NULL.
char *buffer_extend(Buffer *buffer, size_t size);
void buffer_append(Buffer *buffer, const void *data, size_t size);
void buffer_free(Buffer *buffer);

bool write_all(int fd, const char *data, size_t size);
