/* The threads of a process, as /proc lists them. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Visits them in turn until a visit returns true, and returns whether one did. */
bool threads_visit(pid_t process, bool (*visit)(pid_t thread, void *context), void *context);
