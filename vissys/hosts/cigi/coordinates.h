/* From CIGI's numbers to places and poses. */
#pragma once

#include "terrain/surface/terrain.h"
#include "vissys/base/pose.h"
#include "vissys/hosts/cigi/packets.h"
#include "vissys/hosts/counters.h"

/* CIGI's axes are forward, right and down; ours are right, forward and up. It is its own inverse, and also
 * takes north, east and down to east, north and up. */
static inline struct vec3 cigi_swap_axes(struct vec3 a)
{
    return vec3(a.y, a.x, -a.z);
}

static inline struct geodetic cigi_geodetic(struct vec3 at)
{
    return (struct geodetic){rad_from_deg(at.x), rad_from_deg(at.y), at.z};
}

static inline struct vec3 cigi_from_geodetic(struct geodetic place)
{
    return vec3(deg_from_rad(place.lat_rad), deg_from_rad(place.lon_rad), place.alt_m);
}

/* Counts a point that is out of range against the packet that holds it. */
bool cigi_check_point(struct host_counters *counters, int packet_id, struct cigi_point point);

/* In ECEF and clamped; a child's is in its parent's axes. */
struct pose cigi_position_pose(const struct cigi_entity_position *position, const struct terrain *terrain);

/* Dead reckoning. */
struct cigi_entity_position cigi_position_after(struct cigi_entity_position position,
                                                const struct cigi_rates *rates, double interval_s);
