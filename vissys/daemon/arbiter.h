/* Decides each slot's world state. The rig speaks first, then the pilot, the host and the operator, each over
 * the ones before. */
#pragma once

#include "vissys/daemon/pilot.h"
#include "vissys/hosts/host.h"
#include "vissys/world/rig.h"

/* What the operator has set. All zeros changes nothing. */
struct overrides {
    bool has_pose, has_eye, has_time, has_visibility, has_mode, has_black_lift;
    struct pose pose;
    struct vec3 eye_m;
    double utc_s, visibility_m;
    enum reprojection_mode mode;
    bool black_lift;
    enum pattern pattern;
    struct channel_override {
        bool blank, marked;
        struct vec2 mark;
    } channels[DISPLAY_MAX_CHANNELS]; /* in the rig's order */
};

struct director {
    struct host *host;         /* may be NULL */
    const struct path *replay; /* flown in place of the rig's path; may be NULL */
    struct overrides overrides;
    struct pilot pilot;
    struct host_news host_news;

    bool has_last;
    struct motion last_vehicle;
    double last_time_s;
    uint32_t jumps;
};

/* As far as it goes without the pilot and the host, which only the frame loop may ask. Changes nothing. */
void director_sketch(const struct director *director, const struct rig *rig, double time_s,
                     struct world_state *out_state);

void director_decide(struct director *director, const struct rig *rig, struct stick stick, double time_s,
                     int64_t display_ns, struct world_state *out_state);

/* Channels keep their overrides by name. */
void overrides_follow_rig(struct overrides *overrides, const struct rig *from, const struct rig *to);
