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
struct pose_timing {
    int64_t time_ns, arrival_ns;
    double extrapolate_s; /* how far past its time a pose is extrapolated */
};

struct track {
    bool placed;
    bool moving, has_stated_rates; /* by measured rates, or by stated ones */
    struct fix newest, old, older; /* rates are measured from `older` */
    struct motion motion;          /* at the newest */
    double interval_s, extrapolate_s;
    /* What was shown less what was right at the last correction. It fades from then on. */
    int64_t corrected_ns;
    struct vec3 error_m, error_rad;
};

/* Both return true if the pose is a jump: too far from the last to be shown as a motion. */
bool track_add(struct track *track, struct pose pose, struct pose_timing timing);
/* For a host that states its rates. */
bool track_add_motion(struct track *track, struct motion motion, struct pose_timing timing);

/* For a message without a new pose: if one is well overdue, the entity has stopped at the last. */
void track_idle(struct track *track, struct pose_timing timing);

/* The next pose has nothing to do with the last. */
void track_restart(struct track *track);

struct motion track_at(const struct track *track, int64_t time_ns);
