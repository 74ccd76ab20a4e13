#include "vissys/daemon/supervisor/idle_policy.h"

#include "vissys/base/clock.h"

static const int64_t WATCH_NS = 150 * NS_PER_MS, LEAST_CPU_NS = 15 * NS_PER_MS;

bool ration_update(struct ration *ration, struct vital_signs signs, int64_t now_ns)
{
    bool delivered = signs.frames != ration->signs.frames, before = ration->idle_only;
    if (!delivered && now_ns - ration->since_ns < WATCH_NS)
        return false;
    bool fed = signs.cpu_ns - ration->signs.cpu_ns >= LEAST_CPU_NS;
    *ration = (struct ration){delivered || (before && fed), signs, now_ns};
    return ration->idle_only != before;
}
