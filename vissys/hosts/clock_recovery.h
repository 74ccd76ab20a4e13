/* Takes the network's jitter out of arrival times. A host counts evenly, in timestamp ticks or in frames, so
 * a straight line through the recent arrivals against that count tells when each message was due. */
#pragma once

#include <stdint.h>

/* Zeroed, it knows nothing. */
struct clock_recovery {
    int64_t arrival_ns;
    double nominal_tick_s;
    double weight;
    double mean_ticks, mean_s; /* both from the newest message */
    double ticks_spread, joint_spread;
};

/* For a message `ticks` after the one before. `nominal_tick_s` is 0 where the host has not said how long a
 * tick is. */
int64_t clock_recovery_due_ns(struct clock_recovery *clock, int64_t arrival_ns, double ticks,
                              double nominal_tick_s);
