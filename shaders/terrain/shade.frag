// Colours what range.frag found: ground, water or sky. Writes the square root of toned light, which spends
// 8 bits evenly, as sRGB would.
// variant:
// variant: WATER IMAGERY
#include "common/atmosphere.glsl"
#include "common/camera.glsl"
#include "terrain/ground.glsl"
#include "terrain/hit.glsl"
#include "terrain/local_grid.glsl"
#ifdef IMAGERY
#include "terrain/imagery.glsl"
#endif
#include "terrain/water.glsl"

uniform usampler2D u_hits;
uniform sampler2D u_relief;      // see terrain/draw/relief_map.h
uniform vec4 u_relief_from_grid; // scale and offset
uniform vec4 u_metres_from_grid; // the same
uniform float u_relief_texel_m;
uniform vec4 u_enu_from_grid; // the grid's axes as unit vectors
uniform float u_sea_beyond;   // 1 if the plain past the map's edge is sea, or else 0
uniform vec2 u_wave_drift;

out vec4 o_colour;

const float FURTHEST_INVERSE_RANGE = 1e-6;
const float LEAST_FACING = 0.02; // bounds a pixel's footprint

struct Relief {
    vec2 tilt;
    float sunlit;
    float prominence;  // on land
    float shallowness; // under water
};

// Past the edge, the map's own relief is mirrored onto the plain, blurred and faint. A sea has none.
Relief relief_at(vec2 uv, float pixel_m, bool beyond)
{
    const float BLUR_PX = 1.4, BLUR_BEYOND_PX = 4.0, STRENGTH_BEYOND = 0.6;
    float blur_m = pixel_m * (beyond ? BLUR_BEYOND_PX : BLUR_PX);
    vec4 texel = textureLod(u_relief, uv, log2(blur_m / u_relief_texel_m));
    vec4 level_and_sunlit = vec4(0.5, 0.5, 1.0, 0.5 - 0.5 * u_sea_beyond);
    if (beyond)
        texel = mix(level_and_sunlit, texel, STRENGTH_BEYOND - STRENGTH_BEYOND * u_sea_beyond);
    vec2 tilt = (texel.rg * 255.0 - 128.0) / 127.0;
    return Relief(tilt, texel.b, 2.0 * texel.a - 1.0, min(2.0 * texel.a, 1.0));
}

vec3 normal_of(vec2 tilt)
{
    const float LEAST_UP_SQUARED = 0.1; // bumps can tilt it past the vertical
    float up = sqrt(max(1.0 - dot(tilt, tilt), LEAST_UP_SQUARED));
    return normalize(vec3(mat2(u_enu_from_grid) * tilt, up));
}

// Ridges see more of the sky than hollows do.
vec3 ground_light(Ground ground, Relief relief)
{
    const float OPENNESS_BY_PROMINENCE = 0.5, MOST_OPENNESS = 1.1;
    vec3 normal = normal_of(ground.tilt);
    vec3 direct = u_light_colour * relief.sunlit * max(dot(normal, u_light_direction), 0.0);
    float openness = min(1.0 + OPENNESS_BY_PROMINENCE * relief.prominence, MOST_OPENNESS);
    return ground.albedo * (direct + sky_light(normal) * openness);
}

// What leaves the ground or the water towards the eye.
vec3 surface_light(vec3 ray, float range_m, bool is_level, vec3 haze)
{
    Track track = track_of(ray);
    vec3 at = track_at(track, range_m);
    vec2 relief_uv = at.xy * u_relief_from_grid.xy + u_relief_from_grid.zw;
    bool beyond = is_level && any(greaterThan(abs(relief_uv - 0.5), vec2(0.5)));
    float pixel_m = range_m * u_pixel_rad;
    Relief relief = relief_at(relief_uv, pixel_m, beyond);
    float facing = max(abs(dot(ray, normal_of(is_level ? vec2(0.0) : relief.tilt))), LEAST_FACING);

    SurfacePoint point;
    point.metres = at.xy * u_metres_from_grid.xy + u_metres_from_grid.zw;
    point.altitude = at.z + u_grid_eye.z;
    point.tilt = relief.tilt;
    point.prominence = relief.prominence;
    point.footprint = pixel_m * inversesqrt(facing);
#ifdef WATER
    bool is_water = is_level && (!beyond || u_sea_beyond > 0.0);
    point.metres += is_water ? u_wave_drift : vec2(0.0);
#endif

    Detail detail = detail_at(point);
    Ground ground = ground_at(point, detail);
#ifdef IMAGERY
    vec4 photo = imagery_at(at.xy, track.linear.xy, pixel_m, pixel_m / facing);
    ground = under_photograph(ground, photo, point, detail);
#endif
    vec3 light = ground_light(ground, relief);
#ifdef WATER
    vec3 from_water = water_light(ray, detail, point.footprint, relief.shallowness, relief.sunlit, facing, haze);
    light = is_water ? from_water : light;
#endif
    return light;
}

// What of it reaches the eye, through haze of that colour.
vec3 light_at_eye(vec3 ray, float inverse_range, vec3 haze)
{
    const float BURIED_M = NEAREST_HIT_M + 0.001; // the packed range is rounded
    const float LIGHT_WHEN_BURIED = 0.03;
    float range_m = 1.0 / max(abs(inverse_range), FURTHEST_INVERSE_RANGE);
    vec3 light = surface_light(ray, range_m, inverse_range < 0.0, haze);
    light = max(mix(haze, light, haze_transmittance(ray, range_m)), 0.0);
    return range_m < BURIED_M ? LIGHT_WHEN_BURIED * u_skylight : light;
}

// Half a code either way, from Roberts's low-discrepancy sequence. It keeps bands out of the sky.
float dither()
{
    const vec2 R2_STEPS = vec2(0.7548777, 0.5698403);
    return (fract(dot(gl_FragCoord.xy, R2_STEPS)) - 0.5) / 255.0;
}

void main()
{
    float inverse_range = hit_at(u_hits, ivec2(gl_FragCoord.xy)).inverse_range;
    bool is_sky = inverse_range == 0.0;
    vec3 ray = camera_ray(gl_FragCoord.xy);
    // One fetch gives the sky, or else the haze before the surface.
    vec3 light = sky_towards(ray.xy, is_sky ? ray.z : min(ray.z, HIGHEST_HAZE_SINE));
    if (!is_sky)
        light = light_at_eye(ray, inverse_range, light);
    o_colour = vec4(sqrt(tone(light)) + dither(), 1.0);
}
