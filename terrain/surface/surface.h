/* The terrain's insides, for this folder and its tests: posts, the maximum mipmap over them, and imagery. */
#pragma once

#include "terrain/surface/georeference.h"
#include "terrain/surface/terrain.h"
#include "vissys/base/image.h"
#include "vissys/base/memory.h"

/* With the pyramid below them, this many rows fill a texture of 16384. */
enum { TERRAIN_MAX_POSTS = 13000, PYRAMID_MAX_LEVELS = 15 };

/* A terrain before it is built. Rows are in the file's order. */
struct elevation {
    int columns, rows;
    float *heights_m;
    struct georeference reference;
    double water_m; /* -INFINITY for none */
    int voids_filled, voids_flooded;
    struct picture imagery;         /* sRGB, premultiplied by where it covers; may be empty */
    double imagery_from_post[2][3]; /* to u and v, as in GL, from x, y and 1 */
    uint64_t fingerprint;           /* see terrain_fingerprint() */
};

/* Frees the elevation's memory, whatever happens. */
struct terrain *terrain_build(struct elevation *elevation, struct error *err);

/* At the start of the shared memory. */
struct surface {
    int columns, rows;
    struct georeference reference;
    struct vec2 spacing_m; /* at the centre */
    double lowest_m, highest_m, water_m;
    double beyond_m; /* the level of the plain that is drawn past the edge */
    int voids_filled, voids_flooded;
    /* The GPU and the pyramid count heights in 16-bit steps. A step is a power of two, so whole metres are
     * exact. */
    double base_m, step_m;
    int top_level;
    size_t level_offsets[PYRAMID_MAX_LEVELS]; /* level 0, the leaves, is not stored: its posts tell as much */
    size_t imagery_offset;
    int imagery_width_px, imagery_height_px;
    double imagery_from_post[2][3];
    uint64_t fingerprint; /* see terrain_fingerprint() */
};

struct terrain {
    struct shared_memory memory;
    struct surface *surface;
    float *heights_m;
};

static inline float *terrain_row(const struct terrain *terrain, int row)
{
    return terrain->heights_m + (size_t)row * (size_t)terrain->surface->columns;
}

/* How many cells a level has along a side of so many posts. */
static inline int level_cells(int posts, int level)
{
    return ((posts - 2) >> level) + 1;
}

static inline uint16_t *pyramid_row(const struct terrain *terrain, int level, int row)
{
    return (uint16_t *)((char *)terrain->memory.data + terrain->surface->level_offsets[level]) +
           (size_t)row * (size_t)level_cells(terrain->surface->columns, level);
}

/* After the posts have changed: finds their range, and builds the pyramid. */
void pyramid_build(struct terrain *terrain);
