#include "processes.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

// Of MIN_PROCESSES, the build has begun to use some.
enum { MIN_FREE = 48 };

int user_process_limit(void) {
  struct rlimit limit;
  return getrlimit(RLIMIT_NPROC, &limit) != 0 || limit.rlim_cur >= INT_MAX || getuid() == 0
             ? INT_MAX
             : (int)limit.rlim_cur;
}

static int number_in(const char *directory, const char *name, const char *format, int otherwise) {
  char path[PATH_MAX];
  FILE *file =
      snprintf(path, sizeof path, "%s/%s", directory, name) < PATH_MAX ? fopen(path, "re") : NULL;
  int number;
  if (!file || fscanf(file, format, &number) != 1) number = otherwise;
  if (file) fclose(file);
  return number;
}

typedef struct {
  int limit, free;
} Quota;

// A container may see its own group as the root, so a missing directory does not end the walk.
static void narrow(Quota *quota, const char *mount, const char *group) {
  char path[PATH_MAX];
  if (snprintf(path, sizeof path, "%s%s/", mount, group) >= PATH_MAX) return;
  for (char *slash; (slash = strrchr(path, '/')) >= path + strlen(mount);) {
    *slash = '\0';
    int limit = number_in(path, "pids.max", "%d", INT_MAX);
    if (limit == INT_MAX) continue;
    int unused = limit - number_in(path, "pids.current", "%d", 0);
    if (limit < quota->limit) quota->limit = limit;
    if (unused < quota->free) quota->free = unused;
  }
}

static Quota group_quota(void) {
  Quota quota = {INT_MAX, INT_MAX};
  FILE *groups = fopen("/proc/self/cgroup", "re");
  for (char line[PATH_MAX], *group; groups && fgets(line, sizeof line, groups);) {
    line[strcspn(line, "\n")] = '\0';
    if (strncmp(line, "0::", 3) == 0) narrow(&quota, "/sys/fs/cgroup", line + 3);
    if ((group = strstr(line, ":pids:"))) narrow(&quota, "/sys/fs/cgroup/pids", group + 6);
  }
  if (groups) fclose(groups);
  return quota;
}

int group_process_limit(void) { return group_quota().limit; }

// A process's directory of tasks has two links, and one more for each thread.
static int count_threads_of_user(void) {
  DIR *processes = opendir("/proc");
  int count = 0;
  for (struct dirent *entry; processes && (entry = readdir(processes));) {
    char path[PATH_MAX];
    struct stat tasks;
    snprintf(path, sizeof path, "/proc/%s/task", entry->d_name);
    if (atoi(entry->d_name) > 0 && stat(path, &tasks) == 0 && tasks.st_uid == getuid())
      count += tasks.st_nlink - 2;
  }
  if (processes) closedir(processes);
  return count;
}

bool has_room_for_agent(void) {
  Quota group = group_quota();
  int limit = user_process_limit();
  if (group.limit < MIN_PROCESSES || group.free < MIN_FREE || limit < MIN_PROCESSES) return false;
  // Counting is slow, and needless if the whole machine has too few threads to matter.
  return limit - number_in("/proc", "loadavg", "%*s %*s %*s %*d/%d", 0) >= MIN_FREE ||
         limit - count_threads_of_user() >= MIN_FREE;
}
