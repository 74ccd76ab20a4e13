/* Two other ways to find what a camera sees of a square grid of heights: triangles in GL, and Embree. */
#pragma once

#include <embree3/rtcore.h>

#include "channels/geometry/view.h"
#include "vissys/gl/gl.h"

struct peer_scene {
    int side;
    float (*points)[4]; /* east, north and up from the eye, with the Earth's curve in them */
    struct view view;
    struct mat3 enu_from_view;
};

struct triangle_peer {
    const struct peer_scene *scene;
    GLuint program, vertex_array, buffers[2];
    struct gl_target target;
};

void triangle_peer_init(struct triangle_peer *peer, const struct peer_scene *scene);
/* Every cell as two triangles, with no level of detail and no shading. Only back faces are left out. */
void triangle_peer_draw(void *peer);
/* Of the last draw, bottom row first, and infinite for the sky. The caller frees them. */
float *triangle_peer_read_ranges(const struct triangle_peer *peer);
void triangle_peer_finish(struct triangle_peer *peer);

struct embree_peer {
    const struct peer_scene *scene;
    RTCDevice device;
    RTCScene built;
    float *ranges_m;
    _Atomic int next_row;
};

void embree_peer_build(void *peer);
/* Coherent packets of 4 by 4 rays, on all cores. */
void embree_peer_trace(void *peer);
void embree_peer_finish(struct embree_peer *peer);
