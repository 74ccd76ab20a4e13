/* Light in the air: Rayleigh scattering, haze and ozone over a round Earth, with the coefficients of Bruneton
 * and Neyret 2008 and Hillaire 2020. Single scattering is integrated; higher orders are estimated.
 * Light is in units in which a white surface that faces the sun above the air has radiance 1. */
#pragma once

#include "vissys/base/vec.h"

/* The table of shaders/common/atmosphere.glsl: azimuth from the sun across, and elevation up. */
enum { SKY_COLUMNS = 24, SKY_ROWS = 64 };

#define AIR_RAYLEIGH_PER_M vec3(5.8e-6, 13.56e-6, 33.1e-6)

/* At the visibility, 5% of a black object's contrast is left. */
#define OPTICAL_DEPTH_AT_VISIBILITY 2.996

struct air_desc {
    double sun_sine; /* of its elevation */
    double eye_m, ground_m;
    double visibility_m;
    double haze_top_m; /* the haze is even up to here, and thins above */
};

struct air {
    double haze_per_m;
    /* Above the horizon, the sky. Below it, the colour that the air would have if it were endless. */
    struct vec3 sky[SKY_ROWS][SKY_COLUMNS];
    struct vec3 sunlight; /* on a surface near the ground that faces it */
    struct vec3 skylight; /* on level ground */
};

void air_compute(struct air *air, const struct air_desc *desc);

/* The share of light that comes through all the air above a height, from a given elevation. */
struct vec3 air_transmittance(const struct air *air, const struct air_desc *desc, double height_m,
                              double sine);
