/* Draws all that is not an object: ground, water and sky. GL lives here. */
#pragma once

#include "terrain/surface/terrain.h"
#include "vissys/gl/camera.h"
#include "vissys/world/environment.h"

struct landscape;

/* For images up to the given size. The terrain must outlive it. */
struct landscape *landscape_create(const struct terrain *terrain, int max_width_px, int max_height_px,
                                   struct error *err);
void landscape_destroy(struct landscape **landscape);

/* Once a frame, before its channels. The light depends on these arguments alone: not on the channel, and not
 * on earlier frames, so neither a seam nor a second computer shows. */
void landscape_set_light(struct landscape *landscape, const struct environment *environment, struct ecef eye,
                         double scene_time_s);

/* Fills the target's two textures: exposed linear light (SRGB8_ALPHA8), and 1 / range in metres for the ray
 * through each pixel's centre, 0 for sky (RGBA8, see shaders/common/pack.glsl). */
void landscape_draw(struct landscape *landscape, const struct camera *camera, const struct gl_target *target);

/* Gives a program that includes shaders/common/atmosphere.glsl this frame's sun, sky, haze and exposure. */
void landscape_set_atmosphere_uniforms(const struct landscape *landscape, const struct gl_program *program);
