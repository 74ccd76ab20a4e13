/* A channel's warp and blend on the GPU. A fragment shader that includes shaders/present/signal.glsl learns
 * each projector pixel's direction from warp_here(), and hands its light to projector_signal(). */
#pragma once

#include "channels/geometry/channel.h"
#include "vissys/gl/camera.h"

struct warp_pass;

/* Keeps no pointer into the channel. */
struct warp_pass *warp_pass_create(const struct channel *channel, struct error *err);
void warp_pass_destroy(struct warp_pass **pass);

/* Where and for whom a channel is drawn. */
struct warp_draw {
    const struct gl_target *target;
    struct pixel_rect viewport; /* all of the target if empty */
    struct pixel_rect scissor;  /* none if empty */
    struct view view;           /* the channel's, as it is now */
    struct vec3 eye_m;
    bool black_lift;
};

struct warp_shader {
    struct gl_program_cache *cache;
    const char *fragment, *defines;
    const struct mat3 *ray_from_rig; /* the axes that warp_here() answers in; the rig's if NULL */
};

/* Begins the GL pass with the shader's variant for this channel, and returns it for more uniforms.
 * Then call gl_draw_fullscreen(). */
const struct gl_program *warp_pass_begin(struct warp_pass *pass, const struct warp_draw *draw,
                                         const struct warp_shader *shader, struct error *err);

/* Fills the viewport with one value. */
void warp_draw_clear(const struct warp_draw *draw, const float rgba[4]);

/* A rectangle of the target that holds every pixel that looks into a cone. Empty if none does. */
struct pixel_rect warp_pass_bounds(struct warp_pass *pass, const struct warp_draw *draw, struct vec3 axis_rig,
                                   double half_angle_rad);
