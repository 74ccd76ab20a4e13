/* Colours what each pixel's ray met: see shaders/terrain/shade.frag. */
#pragma once

#include "terrain/draw/local_grid.h"
#include "terrain/draw/relief_map.h"
#include "vissys/gl/atmosphere.h"
#include "vissys/gl/camera.h"

struct shade_pass {
    const struct surface *surface;
    struct relief_map relief;
    GLuint detail, imagery;
    struct gl_program program;
    struct gl_target shaded;
    struct atmosphere atmosphere;
    double time_s;
};

/* For images up to the given size. The terrain must outlive it. */
bool shade_pass_init(struct shade_pass *pass, const struct terrain *terrain, int max_width_px,
                     int max_height_px, struct error *err);
void shade_pass_finish(struct shade_pass *pass);

/* Once a frame, before its channels. */
void shade_pass_prepare(struct shade_pass *pass, const struct atmosphere *atmosphere, double scene_time_s);

/* Takes the range pass's texture. Gives one of its own, which holds the square root of toned light. */
GLuint shade_pass_draw(const struct shade_pass *pass, const struct camera *camera,
                       const struct local_grid *grid, GLuint hits);
