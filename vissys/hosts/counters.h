/* What has come from the host, and what was wrong with it. */
#pragma once

#include <cJSON.h>
#include <stdint.h>

#include "vissys/base/error.h"

enum rejection {
    REJECT_SHORT,
    REJECT_OVERSIZED,
    REJECT_MALFORMED,
    REJECT_VERSION,
    REJECT_NOT_FINITE,
    REJECT_VALUE,
    REJECT_UNKNOWN,
    REJECT_LIMIT,
    REJECT_SENDER,
    REJECT_KINDS
};

struct host_counters {
    int64_t now_ns; /* the caller keeps it current */
    uint64_t received, accepted, late, skipped, sent, unsent, responses;
    uint64_t rejected[REJECT_KINDS];
    int64_t quiet_until_ns[REJECT_KINDS];
    char last_rejection[200];
};

/* Counts it, and logs at most one of a kind in five seconds. Returns false. */
bool counters_reject(struct host_counters *counters, enum rejection cause, const char *format, ...)
    PRINTF_LIKE(3);

void counters_report(const struct host_counters *counters, cJSON *object);
