// Has a compile list the files that it reads, in memory, where nothing can make the writing fail.
#pragma once

#include "buffer.h"

// Adds the options and a path to a command, and returns the file. With no options, or if there can
// be no such file, it returns -1 and leaves the command as it is.
int listing_open(char ***argv, char **options);

// Reads and closes it. The result is empty for -1.
Buffer listing_read(int fd);
