/* The grid as the GPU sees it from one eye: a cubic from east, north and up, counted from the eye, to grid x,
 * grid y and altitude. It carries the Earth's curve, the meridians' convergence and the file's projection,
 * and keeps every number small. See shaders/terrain/local_grid.glsl. */
#pragma once

#include "terrain/surface/surface.h"
#include "vissys/gl/gl.h"

struct local_grid {
    bool in_reach;   /* false if the eye is too far from the map to see it */
    int cell[2];     /* the eye's, from which the GPU counts */
    struct vec3 eye; /* in that cell, and its altitude */
    /* What each power of east, north and up adds to x, y and altitude, in the shader's order. */
    struct mat3 linear, squares;
    struct vec3 east_up, north_up, cubes[4];
};

struct local_grid local_grid_at(const struct surface *surface, struct ecef eye);
void local_grid_set_uniforms(const struct local_grid *grid, const struct gl_program *program);
