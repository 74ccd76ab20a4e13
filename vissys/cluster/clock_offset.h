/* How far the leader's clock is ahead of ours, from questions and answers as in Cristian's algorithm (1989).
 * The quickest of the recent round trips was the least delayed, so it alone counts. */
#pragma once

#include <stdint.h>

enum { CLOCK_SAMPLES = 16 };

struct clock_offset {
    int64_t count;
    struct clock_sample {
        int64_t offset_ns, round_trip_ns;
    } samples[CLOCK_SAMPLES];
};

/* Returns the best estimate so far. */
int64_t clock_offset_add(struct clock_offset *clock, int64_t asked_ns, int64_t leader_ns,
                         int64_t answered_ns);
