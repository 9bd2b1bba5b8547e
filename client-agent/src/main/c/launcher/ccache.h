// Reads as much of ccache's settings as tells whether it can be done without.
#pragma once

typedef enum {
  // It gives what the next compiler on PATH would.
  CCACHE_TRANSPARENT,
  // It runs another program, and does so even while it is disabled.
  CCACHE_REDIRECTS,
  // It may change the output, as with base_dir, but only while it is enabled.
  CCACHE_REWRITES
} CcacheRole;

// A setting that is not known to be harmless counts as one that rewrites.
CcacheRole ccache_role(void);
