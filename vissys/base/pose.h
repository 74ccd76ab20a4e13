/* Where a body is, how it is turned, and how both change. Body axes are x right, y forward, z up. */
#pragma once

#include "vissys/base/geodesy.h"

struct pose {
    struct ecef position;
    struct quat ecef_from_body;
};

struct motion {
    struct pose pose;
    struct vec3 velocity_m_s; /* both in ECEF axes */
    struct vec3 turn_rad_s;
};

/* Yaw counts from true north. */
struct pose pose_from_geodetic(struct geodetic place, struct angles attitude);
struct angles pose_attitude(struct pose pose);

/* A point given in the body's axes. */
struct ecef pose_point(struct pose pose, struct vec3 body_m);

/* Where `pose` ends up if it is fixed to a carrier that goes from one pose to another. */
struct pose pose_carried(struct pose pose, struct pose carrier_from, struct pose carrier_to);

/* The steady motion that leaves `from` now and is at `to` after the interval. */
struct motion motion_between(struct pose from, struct pose to, double interval_s);
struct motion motion_extrapolate(struct motion motion, double interval_s);
