#include "ccache.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "search.h"

// These only say where and when results are kept. Each name stands between blanks.
static const char HARMLESS_KEYS[] =
    " cache_dir cache_dir_levels compiler_check compression compression_level debug debug_dir"
    " debug_level depend_mode direct_mode disable extra_files_to_hash file_clone hash_dir"
    " ignore_headers_in_manifest ignore_options inode_cache limit_multiple log_file max_files"
    " max_size namespace pch_external_checksum read_only read_only_direct recache remote_only"
    " remote_storage reshare secondary_storage sloppiness stats stats_log temporary_dir umask ";
static const char HARMLESS_VARIABLES[] =
    " COMPILERCHECK COMPRESS COMPRESSLEVEL CONFIGPATH CONFIGPATH2 CPP2 DEBUG DEBUGDIR DEBUGLEVEL"
    " DEPEND DIR DIRECT DISABLE EXTRAFILES FILECLONE HASHDIR IGNOREHEADERS IGNOREOPTIONS"
    " INODECACHE LIMIT_MULTIPLE LOGFILE MAXFILES MAXSIZE NAMESPACE NLEVELS NOCOMPRESS NODEBUG"
    " NODEPEND NODIRECT NODISABLE NOFILECLONE NOHARDLINK NOHASHDIR NOINODECACHE NOREADONLY"
    " NORECACHE NOSTATS PCH_EXTSUM READONLY READONLY_DIRECT RECACHE REMOTE_ONLY REMOTE_STORAGE"
    " RESHARE SECONDARY_STORAGE SLOPPINESS STATS STATSLOG TEMPDIR UMASK ";
// Builds and images set these for their own use. They are no settings of ccache's.
static const char FOREIGN_VARIABLES[] = " BIN BINARY EXECUTABLE MAX_SIZE PROGRAM SIZE VERSION ";
static const char REDIRECTING_KEYS[] = " compiler path prefix_command ";
static const char REDIRECTING_VARIABLES[] = " CC COMPILER PATH PREFIX ";

// Settings that are harmless with these values, which "ccache --show-config" would print.
static const char DEFAULTS[] =
    " absolute_paths_in_stderr=false compiler_type=auto hard_link=false keep_comments_cpp=false"
    " run_second_cpp=true ";

static CcacheRole role;

static bool is_listed(const char *list, const char *name, int length) {
  char word[64];
  return snprintf(word, sizeof word, " %.*s ", length, name) < (int)sizeof word &&
         strstr(list, word);
}

static void note(const char *name, int length, const char *harmless, const char *redirecting) {
  CcacheRole found = is_listed(harmless, name, length)      ? CCACHE_TRANSPARENT
                     : is_listed(redirecting, name, length) ? CCACHE_REDIRECTS
                                                            : CCACHE_REWRITES;
  if (found > role) role = found;
}

static void read_file(const char *directory, const char *name, bool may_move);

static void read_line(const char *line, bool may_move) {
  char key[64], value[PATH_MAX], both[sizeof key + sizeof value];
  // Comments and settings without a value say nothing.
  if (sscanf(line, " %63[^#= \t\r\n] = %4095[^\r\n]", key, value) != 2) return;
  if (is_listed(DEFAULTS, both, snprintf(both, sizeof both, "%s=%s", key, value))) return;
  note(key, strlen(key), HARMLESS_KEYS, REDIRECTING_KEYS);
  if (may_move && strcmp(key, "cache_dir") == 0) {
    if (strchr(value, '$')) role = CCACHE_REWRITES;
    read_file(value, "/ccache.conf", false);
  }
}

// The system's file may move the cache, and with it the other file.
static void read_file(const char *directory, const char *name, bool may_move) {
  char path[PATH_MAX], *line = NULL;
  if (!directory || snprintf(path, sizeof path, "%s%s", directory, name) >= PATH_MAX) return;
  FILE *file = fopen(path, "re");
  if (!file) return;
  for (size_t size = 0; getline(&line, &size, file) >= 0;) read_line(line, may_move);
  free(line);
  fclose(file);
}

// Releases differ in which of these they read, so all of them count.
static void read_files(void) {
  read_file(getenv("CCACHE_CONFIGPATH"), "", false);
  if (getenv("CCACHE_CONFIGPATH")) return;
  read_file(getenv("CCACHE_CONFIGPATH2"), "", true);
  read_file("/etc", "/ccache.conf", true);
  read_file("/usr/local/etc", "/ccache.conf", true);
  char path[PATH_MAX], *program = first_on_path("ccache");
  if (program && realpath(program, path)) {
    *strrchr(path, '/') = '\0';
    read_file(path, "/../etc/ccache.conf", true);
  }
  free(program);
  read_file(getenv("CCACHE_DIR"), "/ccache.conf", false);
  if (!getenv("CCACHE_DIR")) {
    read_file(getenv("XDG_CONFIG_HOME"), "/ccache/ccache.conf", false);
    read_file(getenv("HOME"), "/.config/ccache/ccache.conf", false);
    read_file(getenv("HOME"), "/.ccache/ccache.conf", false);
  }
  // A project may have its own, in the working directory or above.
  if (!getcwd(path, sizeof path)) return;
  for (char *slash; (slash = strrchr(path, '/')); *slash = '\0')
    read_file(path, "/ccache.conf", false);
}

CcacheRole ccache_role(void) {
  static bool known;
  if (known) return role;
  known = true;
  static const char START[] = "CCACHE_";
  for (char **variable = environ; *variable; variable++) {
    if (strncmp(*variable, START, sizeof START - 1) != 0) continue;
    const char *name = *variable + sizeof START - 1;
    if (is_listed(FOREIGN_VARIABLES, name, strcspn(name, "=")) || strcmp(name, "BASEDIR=") == 0)
      continue;
    note(name, strcspn(name, "="), HARMLESS_VARIABLES, REDIRECTING_VARIABLES);
  }
  read_files();
  return role;
}
