/* Adaptive quality: scales the scene's resolution to hold a frame rate, too gently to be seen. */
#pragma once

#include "vissys/world/rig.h"

struct quality {
    double scale;       /* of width and height; start at 1 */
    double full_cost_s; /* of a frame at scale 1, smoothed */
    int frames;
    int heading; /* 1 while rising, -1 while falling */
};

/* `scale` is the one that the frame was drawn at. */
void quality_count_frame(struct quality *quality, const struct frame_policy *policy, double work_s,
                         double scale);
