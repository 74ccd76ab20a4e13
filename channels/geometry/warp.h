/* A warp is a mesh over the projector's pixels that says what each one shows. Pixels off the mesh are unlit.
 */
#pragma once

#include <stdint.h>

#include "channels/geometry/trim.h"

enum warp_kind {
    WARP_NONE,      /* no mesh: the pixels are the view's */
    WARP_TO_VIEW,   /* target is u and v in the view's image; the pixel is unlit where they leave 0..1 */
    WARP_TO_SCREEN, /* target is a point in rig axes, seen from wherever the eye is now */
};

/* As the GPU reads it. Every u and v runs over 0..1 from the bottom left. */
struct warp_node {
    float u, v;      /* on the projector */
    float target[3]; /* see enum warp_kind */
    float depth;  /* along the projector's axis, to interpolate in perspective; 1 for linear interpolation */
    float share;  /* multiplies the blend's alpha */
    float inside; /* the pixel is unlit where this interpolates to less than 0 */
};

struct warp {
    enum warp_kind kind;
    int node_count, triangle_count;
    struct warp_node *nodes;
    uint32_t (*triangles)[3]; /* either winding */
};

void warp_finish(struct warp *warp);

/* Room for a grid of nodes, row by row, and nothing else yet. A node whose target is NaN is a hole. */
struct warp warp_make_grid(enum warp_kind kind, int columns, int rows);
/* Once the nodes are set: two triangles a cell, but for those at holes and those wholly unlit. */
void warp_join_grid(struct warp *warp, int columns, int rows);

/* Cuts triangles until they are small enough to bend, and moves their nodes. A plain view gets a mesh first.
 */
void warp_apply_trim(struct warp *warp, const struct float_map *trim);

static inline struct vec3 warp_node_target(const struct warp_node *node)
{
    return vec3(node->target[0], node->target[1], node->target[2]);
}

/* What the GPU would interpolate inside a triangle, from weights that are linear on the projector. */
struct warp_node warp_interpolate(const struct warp_node *const corners[3], const double weights[3]);
