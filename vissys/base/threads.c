#include "vissys/base/threads.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>

bool threads_visit(pid_t process, bool (*visit)(pid_t thread, void *context), void *context)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/task", (int)process);
    DIR *threads = opendir(path);
    if (!threads)
        return false;
    bool stopped = false;
    for (const struct dirent *entry; !stopped && (entry = readdir(threads));)
        stopped = entry->d_name[0] != '.' && visit((pid_t)strtol(entry->d_name, NULL, 10), context);
    closedir(threads);
    return stopped;
}
