/* A warp is a mesh over the projector's pixels that says what each one shows. Pixels off the mesh are unlit.
 */
#pragma once

#include <stdint.h>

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
