/* Work that a driver may crash or hang, in a process of its own. */
#pragma once

#include <stddef.h>

#include "vissys/base/error.h"

struct isolated_work {
    /* What it writes to `result` comes back, and nothing else does. Its standard output joins the errors. */
    void (*run)(void *context, void *result);
    void *context;
    void *result;
    size_t result_size;
    unsigned patience_s;
};

/* Only while this process has one thread. On failure the result is as it was. */
bool isolate(const struct isolated_work *work, struct error *err);
