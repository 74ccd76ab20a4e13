#include "vissys/renderer/sky/daylight.h"

/* Night is drawn far brighter than it is, as an eye that has adapted sees it. */
static const struct vec3 NIGHT_TINT = {0.45, 0.68, 1.25};
static const double STARLIGHT = 2.2e-5, MOONLIT_SKY = 5e-5, MOONLIGHT = 7e-4;
/* Exposure makes up for this much of any change in light, so that dusk still looks like dusk. */
static const double ADAPTATION = 0.66, EXPOSURE = 2.7;
static const double LOWEST_HAZE_TOP_M = 2500;

void daylight_init(struct daylight *daylight)
{
    daylight->sky_texture = gl_texture_create(GL_RGBA16F, SKY_COLUMNS, SKY_ROWS, GL_LINEAR);
}

void daylight_finish(struct daylight *daylight)
{
    glDeleteTextures(1, &daylight->sky_texture);
}

static double luminance(struct vec3 light)
{
    return vec3_dot(light, vec3(0.2126, 0.7152, 0.0722));
}

static void upload_sky(const struct daylight *daylight)
{
    float texels[SKY_ROWS][SKY_COLUMNS][4] = {{{0}}};
    for (int row = 0; row < SKY_ROWS; row++) {
        double height = fmax(2.0 * row / (SKY_ROWS - 1) - 1, 0),
               glow = daylight->night_glow * lerp(1.6, 0.6, height);
        for (int column = 0; column < SKY_COLUMNS; column++)
            vec3_store(
                texels[row][column],
                vec3_scale(vec3_along(daylight->air.sky[row][column], NIGHT_TINT, glow), daylight->exposure));
    }
    glBindTexture(GL_TEXTURE_2D, daylight->sky_texture);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SKY_COLUMNS, SKY_ROWS, GL_RGBA, GL_FLOAT, texels);
}

static bool same_air(const struct air_desc *a, const struct air_desc *b)
{
    return a->sun_sine == b->sun_sine && a->eye_m == b->eye_m && a->visibility_m == b->visibility_m;
}

static void choose_light(struct daylight *daylight, const struct environment *environment)
{
    const struct heavens *heavens = &daylight->heavens;
    double moon_sine = round_to(mat3_apply(daylight->enu_from_ecef, heavens->moon).z, 3),
           sun_sine = daylight->desc.sun_sine;
    double moon =
        environment->moon ? round_to(pow(heavens->moon_lit, 2), 3) * smoothstep(-0.02, 0.1, moon_sine) : 0;
    bool by_moon = sun_sine < -0.06;
    struct vec3 moonlight =
        vec3_scale(vec3(0.7, 0.85, 1.1), MOONLIGHT * moon * smoothstep(-0.06, -0.12, sun_sine) *
                                             air_transmittance(&daylight->air, &daylight->desc,
                                                               daylight->desc.ground_m, fmax(moon_sine, 0.05))
                                                 .y);
    struct vec3 light = by_moon ? moonlight : daylight->air.sunlight;
    daylight->night_glow = STARLIGHT + MOONLIT_SKY * moon;
    struct vec3 skylight = vec3_along(daylight->air.skylight, NIGHT_TINT, daylight->night_glow);

    double level = luminance(skylight) + luminance(light) * fmax(by_moon ? moon_sine : sun_sine, 0.35);
    daylight->exposure = EXPOSURE * pow(level + 4 * STARLIGHT, -ADAPTATION);
    daylight->light_ecef = by_moon ? heavens->moon : heavens->sun;
    daylight->light_colour = vec3_scale(light, daylight->exposure);
    daylight->skylight = vec3_scale(skylight, daylight->exposure);
    daylight->day = smoothstep(-0.14, 0.06, sun_sine);
}

void daylight_update(struct daylight *daylight, const struct environment *environment,
                     struct terrain_extent ground, struct ecef eye)
{
    struct geodetic place = geodetic_from_ecef(eye);
    daylight->heavens = heavens_at(environment->utc_s);
    daylight->enu_from_ecef = mat3_transpose(ecef_from_enu_at(place));
    daylight->eye_m = place.alt_m;
    double sun_sine = environment->sun ? mat3_apply(daylight->enu_from_ecef, daylight->heavens.sun).z : -1;
    struct air_desc desc = {
        .sun_sine = round(sun_sine * 4000) / 4000,
        .eye_m = round(place.alt_m / 16) * 16,
        .ground_m = lerp(ground.lowest_m, ground.highest_m, 0.25),
        .visibility_m = clamp(environment->visibility_m, 1, 1e6),
        .haze_top_m = fmax(LOWEST_HAZE_TOP_M, ground.highest_m),
    };
    bool new_air = !same_air(&desc, &daylight->desc);
    double old_exposure = daylight->exposure, old_glow = daylight->night_glow;
    daylight->desc = desc;
    if (new_air)
        air_compute(&daylight->air, &desc);
    choose_light(daylight, environment);
    if (new_air || daylight->exposure != old_exposure || daylight->night_glow != old_glow)
        upload_sky(daylight);
}

void daylight_set_uniforms(const struct daylight *daylight, const struct gl_program *program)
{
    struct vec3 sun = mat3_apply(daylight->enu_from_ecef, daylight->heavens.sun),
                bearing = vec3_normalize(vec3(sun.x, sun.y, 0));
    gl_set_texture(program, "u_sky", GL_TEXTURE_2D, daylight->sky_texture);
    gl_set_vec2(program, "u_sun_bearing", bearing.x, bearing.y);
    gl_set_vec3(program, "u_light_direction", mat3_apply(daylight->enu_from_ecef, daylight->light_ecef));
    gl_set_vec3(program, "u_light_colour", daylight->light_colour);
    gl_set_vec3(program, "u_skylight", daylight->skylight);
    gl_set_vec3(program, "u_haze",
                vec3(daylight->air.haze_per_m, daylight->desc.haze_top_m, daylight->eye_m));
    gl_set_float(program, "u_daylight", daylight->day);
}
