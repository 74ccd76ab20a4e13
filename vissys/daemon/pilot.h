/* Flying by hand. Touching a control takes the vehicle over from where it is, without a jolt. */
#pragma once

#include "vissys/world/scene.h"

/* Each from -1 to 1. */
struct stick {
    double pitch, roll, yaw, throttle;
    bool hand_back;
};

struct pilot {
    bool flying;
    struct pose pose;
    struct vec3 rates_rad_s; /* about the body's axes */
    double speed_m_s;
};

void pilot_fly(struct pilot *pilot, struct stick stick, const struct scene *scene, double interval_s,
               struct motion *vehicle);
