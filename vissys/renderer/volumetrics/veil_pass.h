/* Draws all that light passes through: volumes, layers of cloud, and fog. */
#pragma once

#include "vissys/renderer/canvas.h"

struct veil;

/* Start with all zeros. */
struct veil_pass {
    LIST_OF(struct veil) veils; /* those in view, the furthest first once they are drawn */
    struct rects rects;         /* cover them */
    struct gl_target light;     /* at half size: all the veils' light, and the range of the clouds */
    struct gl_target guide;     /* at half size: the ranges that the rays ran to */
    GLuint *grids;
    int grid_count;
    GLuint field;
    float field_levels[101]; /* the height of the field that leaves each percentage above it */
};

bool veil_pass_init(struct veil_pass *pass, const struct scenery *scenery, struct error *err);
void veil_pass_finish(struct veil_pass *pass);

/* Starts a channel with its weather; then add the volumes of the things in view. */
void veil_pass_start(struct veil_pass *pass, const struct canvas *canvas);
void veil_pass_add(struct veil_pass *pass, const struct canvas *canvas, const struct sighting *sighting);

/* Over the colour in the canvas's target. */
void veil_pass_draw(struct veil_pass *pass, struct canvas *canvas);

/* Each of these comes after veil_pass_draw(). */

/* Over a layer from solid_pass_draw(), whose things are no further than `reach_m`. */
void veil_pass_draw_over_layer(struct veil_pass *pass, struct canvas *canvas, const struct gl_target *layer,
                               const struct rects *rects, double reach_m);
/* Gives the target the range of dense cloud, so that it is reprojected as a instance. False if there is none.
 */
bool veil_pass_draw_range(const struct veil_pass *pass, struct canvas *canvas);
/* For a program that includes shaders/volumetrics/fog.glsl and shaders/volumetrics/range_code.glsl. */
void veil_pass_set_uniforms(const struct veil_pass *pass, const struct canvas *canvas,
                            const struct gl_program *program);
