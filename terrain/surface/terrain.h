/* The ground: the bilinear surface through a grid of posts on WGS 84, and any water that lies on it. All of
 * it is in one piece of shared memory. Queries read the surface that is drawn; any thread may ask, and none
 * waits. */
#pragma once

#include <stdint.h>

#include "vissys/base/error.h"
#include "vissys/base/geodesy.h"

struct terrain;

/* A renderer maps what the daemon built. terrain_map() takes over the descriptor. */
int terrain_fd(const struct terrain *terrain);
struct terrain *terrain_map(int fd, struct error *err);
void terrain_destroy(struct terrain **terrain);

struct terrain_extent {
    struct geodetic centre; /* at altitude 0 */
    double width_m, length_m;
    double lowest_m, highest_m;
};

struct terrain_extent terrain_extent(const struct terrain *terrain);

/* One line. Release with free(). */
char *terrain_describe(const struct terrain *terrain);

/* Of the elevation and imagery files, or the built-in range's seed. With the rig's text it says what is
 * drawn. Nothing computed goes into it, since maths libraries differ in their last bits. */
uint64_t terrain_fingerprint(const struct terrain *terrain);

struct terrain_point {
    double height_m; /* above the ellipsoid */
    struct vec3 normal_enu;
    bool water;
};

/* The surface above or below a place, whose altitude is ignored. False off the map. */
bool terrain_at(const struct terrain *terrain, struct geodetic where, struct terrain_point *out_point);

/* The first place within the range where a ray meets the surface, from above or from below.
 * The direction is a unit vector in ECEF axes. */
bool terrain_intersect(const struct terrain *terrain, struct ecef origin, struct vec3 direction,
                       double max_range_m, double *out_range_m);

/* A strip whose height runs evenly from one end's altitude to the other's. */
struct terrain_strip {
    struct geodetic start, end;
    double width_m;
};

/* Levels the ground under the strip exactly, and eases it into its surroundings. Only before it is shared. */
void terrain_level(struct terrain *terrain, struct terrain_strip strip);
