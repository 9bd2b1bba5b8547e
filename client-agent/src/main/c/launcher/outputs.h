// Puts a cached result in place. Nothing shows until all of it has arrived.
//
// The launcher writes the files, rather than the agent, so that they get the caller's umask and
// limits, and so that an agent which was given up on cannot write later.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// What happens to a file that is already there; each compiler has its habits. Mirrors
// WriteMode.java.
typedef enum {
  PLACE_REPLACE,
  PLACE_REPLACE_UNLESS_EMPTY,
  PLACE_OVERWRITE,
  PLACE_REPLACE_WITH_DIRECTORIES,
  PLACE_LINKED,
  PLACE_LINKED_PROGRAM,
  PLACE_LINKED_WITH_DIRECTORIES,
  PLACE_LINKED_THEN_PROGRAM,
  PLACE_LINKED_WITHOUT_ACL,
  PLACE_LINKED_PROGRAM_WITHOUT_ACL,
  PLACE_STDOUT,
  PLACE_STDERR,
} WriteMode;

void output_begin(WriteMode mode, const char *path);
void output_append(const char *data, size_t size);
// Returns false, having printed nothing, if the compiler must be run instead.
bool outputs_commit(void);
void outputs_discard(void);
