#include "vissys/cluster/clock_offset.h"

#include <stdlib.h>

static const int64_t DRIFT_NS =
    1000000; /* more than two crystals part by in the few seconds that samples live */

int64_t clock_offset_add(struct clock_offset *clock, int64_t asked_ns, int64_t leader_ns, int64_t answered_ns)
{
    struct clock_sample newest = {leader_ns - (asked_ns + answered_ns) / 2, answered_ns - asked_ns},
                        best = newest;
    for (int i = 0; i < CLOCK_SAMPLES && i < clock->count; i++)
        if (clock->samples[i].round_trip_ns < best.round_trip_ns)
            best = clock->samples[i];
    if (llabs(best.offset_ns - newest.offset_ns) >
        newest.round_trip_ns + DRIFT_NS) { /* another computer, or a reboot */
        clock->count = 0;
        best = newest;
    }
    clock->samples[clock->count++ % CLOCK_SAMPLES] = newest;
    return best.offset_ns;
}
