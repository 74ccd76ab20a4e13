/* A software rasteriser shares the cores with the present pass, and niceness alone lets it hold them too
 * long. So it gets only idle time, unless other programs leave none. Reads no clock and touches no process.
 */
#pragma once

#include "vissys/daemon/supervisor/watchdog.h"

struct idle_policy {
    bool idle_only; /* false for a new renderer, so that a busy machine still starts */
    struct vital_signs signs_at_review;
    int64_t reviewed_ns;
};

/* Returns whether idle_only has changed. */
bool idle_policy_update(struct idle_policy *policy, struct vital_signs signs, int64_t now_ns);
