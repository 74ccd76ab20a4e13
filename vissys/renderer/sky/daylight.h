/* One frame's light: the sun or the moon, the sky, the haze and the exposure, for
 * shaders/common/atmosphere.glsl. */
#pragma once

#include "terrain/surface/terrain.h"
#include "vissys/gl/gl.h"
#include "vissys/world/air.h"
#include "vissys/world/environment.h"
#include "vissys/world/ephemeris.h"

struct daylight {
    GLuint sky_texture;
    struct air_desc desc; /* rounded, so that the air is not computed anew for every frame */
    struct air air;
    double night_glow, exposure;

    struct heavens heavens;
    struct mat3 enu_from_ecef;
    double eye_m;
    struct vec3 light_ecef; /* towards whichever casts the shadows */
    struct vec3 light_colour, skylight;
    double day; /* 1 in daylight, 0 at night */
};

void daylight_init(struct daylight *daylight);
void daylight_finish(struct daylight *daylight);

void daylight_update(struct daylight *daylight, const struct environment *environment,
                     struct terrain_extent ground, struct ecef eye);
void daylight_set_uniforms(const struct daylight *daylight, const struct gl_program *program);
