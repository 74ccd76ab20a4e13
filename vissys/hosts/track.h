/* Smooth motion from a stream of poses. Rates come from the poses themselves, as vectors and turns, so no
 * heading and no pitch is special. A plain value; zeroed, it has no pose yet. */
#pragma once

#include <stdint.h>

#include "vissys/base/pose.h"

struct fix {
    int64_t time_ns;
    struct pose pose;
};

/* When a pose was true, and when we learnt of it. */
struct moment {
    int64_t time_ns, arrival_ns;
    double reach_s; /* how far past its time a pose is extrapolated */
};

struct track {
    bool placed;
    bool moving, steered; /* by measured rates, or by stated ones */
    uint32_t jumps;
    struct fix newest, old, older; /* rates are measured from `older` */
    struct motion motion;          /* at the newest */
    double interval_s, reach_s;
    /* What was shown less what was right at the last correction. It fades from then on. */
    int64_t corrected_ns;
    struct vec3 error_m, error_rad;
};

void track_add(struct track *track, struct pose pose, struct moment moment);

/* For a host that states its rates. */
void track_steer(struct track *track, struct motion motion, struct moment moment);

/* For a message without a new pose: if one is well overdue, the body has stopped at the last. */
void track_idle(struct track *track, struct moment moment);

/* The next pose has nothing to do with the last. */
void track_break(struct track *track);

struct motion track_at(const struct track *track, int64_t time_ns);
