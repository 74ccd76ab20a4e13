/* Finds where each pixel's ray meets the terrain. No triangles: see shaders/terrain/range.frag. */
#pragma once

#include "terrain/draw/local_grid.h"
#include "vissys/gl/camera.h"

struct range_pass {
    const struct surface *surface;
    GLuint pyramid;
    struct gl_program_cache programs;
    struct gl_target starts; /* a float's bits for each block */
    struct gl_target hits;   /* the result; see shaders/terrain/hit.glsl */
};

bool range_pass_init(struct range_pass *pass, const struct terrain *terrain, int max_width_px,
                     int max_height_px, struct error *err);
void range_pass_finish(struct range_pass *pass);

/* Gives the texture of `hits`. */
GLuint range_pass_draw(struct range_pass *pass, const struct camera *camera, const struct local_grid *grid);

/* The floats in one of the pass's targets, bottom row first. The caller frees them. */
float *range_pass_read(const struct gl_target *target, struct pixel_rect rect);

/* The mean for each ray, with its share of its block's coarse steps. Spoils the result. */
double range_pass_count_steps(struct range_pass *pass, const struct camera *camera,
                              const struct local_grid *grid);
