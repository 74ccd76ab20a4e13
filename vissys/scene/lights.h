/* Light points: the rig's own, and those of its runways. */
#pragma once

#include "vissys/scene/draft.h"

struct lighting {
    bool edge, approach, papi;
    double approach_length_m, glide_slope_rad;
};

void light_runway(struct draft *draft, const struct runway *runway, const struct lighting *lighting);
void read_lights(struct draft *draft, struct json list);

/* Bounds each run of LIGHTS_IN_GROUP lights. */
void group_lights(struct scenery *scenery);
