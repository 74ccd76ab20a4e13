/* The grid as the GPU sees it from one eye: a cubic from east, north and up, counted from the eye, to grid x,
 * grid y and altitude. It carries the Earth's curve, the meridians' convergence and the file's projection,
 * and keeps every number small. See shaders/local_grid.glsl. */
#pragma once

#include "terrain/surface.h"
#include "vissys/base/gl.h"

enum { LOCAL_GRID_TERMS = 19 };

struct local_grid {
    bool in_reach;   /* false if the eye is too far from the map to see it */
    int cell[2];     /* the eye's, from which the GPU counts */
    struct vec3 eye; /* in that cell, and its altitude */
    struct vec3 terms[LOCAL_GRID_TERMS];
};

struct local_grid local_grid_at(const struct surface *surface, struct ecef eye);
void local_grid_set_uniforms(const struct local_grid *grid, const struct gl_program *program);
