// Colours what range.frag found: ground, water or sky.
// variant:
// variant: WATER IMAGERY
#include "common/atmosphere.glsl"
#include "common/camera.glsl"
#include "terrain/ground.glsl"
#include "terrain/local_grid.glsl"
#include "terrain/hit.glsl"

uniform usampler2D u_hits;
uniform sampler2D u_relief; // see terrain/draw/relief_map.h
uniform vec4 u_relief_from_grid; // scale and offset
uniform vec4 u_metres_from_grid;
uniform float u_relief_texel_m;
uniform vec4 u_enu_from_grid; // the grid's axes as unit vectors
uniform float u_sea_beyond;
uniform vec2 u_wave_drift;

out vec4 o_colour;

vec3 normal_of(vec2 tilt)
{
    return normalize(vec3(mat2(u_enu_from_grid) * tilt, sqrt(max(1.0 - dot(tilt, tilt), 0.1))));
}

#ifdef IMAGERY
uniform sampler2D u_imagery;
uniform vec3 u_imagery_u, u_imagery_v; // from the grid
uniform float u_imagery_texel_m;

// Four taps along the pixel's footprint keep it sharp at grazing angles, with no extension.
vec4 imagery_at(vec2 grid, vec2 stretch, float width, float length)
{
    mat3x2 uv_from_grid = transpose(mat2x3(u_imagery_u, u_imagery_v));
    vec2 uv = uv_from_grid * vec3(grid, 1.0), stride = uv_from_grid * vec3(stretch * (length - width) / 4.0, 0.0);
    float level = log2(max(width, length / 4.0) / u_imagery_texel_m);
    vec4 sum = textureLod(u_imagery, uv - 1.5 * stride, level) + textureLod(u_imagery, uv - 0.5 * stride, level) +
               textureLod(u_imagery, uv + 0.5 * stride, level) + textureLod(u_imagery, uv + 1.5 * stride, level);
    return all(lessThanEqual(abs(uv - 0.5), vec2(0.5))) ? sum / 4.0 : vec4(0.0);
}
#endif

// Returns the light that comes from under the surface and from the glitter, and how much sky it mirrors.
vec4 water(vec3 ray, Detail detail, float shallows, float sun, float footprint)
{
    vec3 normal = normalize(vec3(0.05 * detail.broad.rg + 0.17 * detail.middle.rg + 0.2 * detail.fine.rg, 1.0));
    float grazing = 1.0 - clamp(-dot(ray, normal) + 0.06, 0.0, 1.0), squared = grazing * grazing;
    float mirror = 0.02 + 0.98 * squared * squared * grazing;
    // Waves too small to see widen the glitter.
    vec3 halfway = normalize(u_light_direction - ray);
    float roughness = 0.004 + min(footprint, 8.0) * 0.002, off = 2.0 - 2.0 * dot(halfway, normal);
    float glitter = (0.03 + mirror) * 0.25 * roughness / ((off + roughness) * (off + roughness)) * roughness / (off + roughness);
    vec3 body = mix(vec3(0.004, 0.016, 0.026), vec3(0.035, 0.1, 0.085), shallows * shallows * shallows);
    return vec4(body * (u_skylight + u_light_colour * sun * max(u_light_direction.z, 0.0)) + u_light_colour * sun * glitter, mirror);
}

// What reaches the eye from the ground or the water, through air of that colour.
vec3 surface_light(vec3 ray, float inverse_range, vec3 air)
{
    float range = 1.0 / max(abs(inverse_range), 1e-6);
    Track track = track_of(ray);
    vec3 at = track_at(track, range);
    vec2 relief_uv = at.xy * u_relief_from_grid.xy + u_relief_from_grid.zw;
    bool beyond = inverse_range < 0.0 && any(greaterThan(abs(relief_uv - 0.5), vec2(0.5)));

    // Past the edge, the map's own relief is mirrored onto the plain, faintly.
    float width = range * u_pixel_rad;
    vec4 relief = textureLod(u_relief, relief_uv, log2(width * (beyond ? 4.0 : 1.4) / u_relief_texel_m));
    relief = beyond ? mix(vec4(0.5, 0.5, 1.0, 0.5 - 0.5 * u_sea_beyond), relief, 0.6 - 0.6 * u_sea_beyond) : relief;
    Spot spot = Spot(at.xy * u_metres_from_grid.xy + u_metres_from_grid.zw, at.z + u_grid_eye.z,
                     (relief.rg * 255.0 - 128.0) / 127.0, 2.0 * relief.a - 1.0, 0.0);
    float facing = max(abs(dot(ray, normal_of(inverse_range < 0.0 ? vec2(0.0) : spot.tilt))), 0.02);
    spot.footprint = width * inversesqrt(facing);

#ifdef WATER
    bool wet = inverse_range < 0.0 && (!beyond || u_sea_beyond > 0.0);
    spot.metres += wet ? u_wave_drift : vec2(0.0);
#endif
    Detail detail = detail_at(spot);
#ifdef IMAGERY
    vec2 bare_tilt = spot.tilt;
#endif
    vec3 albedo = ground_cover(spot, detail);
#ifdef IMAGERY
    // A photograph holds its own small shadows, and is about twice as bright as the ground's albedo.
    vec4 photo = imagery_at(at.xy, track.linear.xy, width, width / facing);
    albedo = albedo * (1.0 - photo.a) + 0.55 * photo.rgb * (1.0 + 0.5 * detail.fine.b);
    spot.tilt = mix(spot.tilt, bare_tilt, photo.a);
#endif
    vec3 normal = normal_of(spot.tilt);
    vec3 light = albedo * (u_light_colour * relief.b * max(dot(normal, u_light_direction), 0.0) +
                           sky_light(normal) * min(1.0 + 0.5 * spot.prominence, 1.1));

#ifdef WATER
    vec4 surface = water(ray, detail, min(2.0 * relief.a, 1.0), relief.b, spot.footprint);
    light = wet ? surface.rgb + surface.a * mix(0.8 * air, 1.3 * u_skylight, min(3.0 * facing, 1.0)) : light;
#endif
    // An eye under the surface sees the dark.
    return range < 0.051 ? 0.03 * u_skylight : max(mix(air, light, haze_transmittance(ray, range)), 0.0);
}

void main()
{
    float inverse_range = hit_at(u_hits, ivec2(gl_FragCoord.xy)).inverse_range;
    vec3 ray = camera_ray(gl_FragCoord.xy);
    vec3 light = sky_towards(ray.xy, inverse_range == 0.0 ? ray.z : min(ray.z, 0.01));
    if (inverse_range != 0.0)
        light = surface_light(ray, inverse_range, light);
    vec3 encoded = sqrt(tone(light)); // spends the 8 bits evenly, as sRGB would
    o_colour = vec4(encoded + (fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5) / 255.0, 1.0);
}
