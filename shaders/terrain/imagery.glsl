// A photograph of the ground, laid over the made-up cover.
#include "terrain/ground.glsl"

uniform sampler2D u_imagery;
uniform vec3 u_imagery_u, u_imagery_v; // from the grid
uniform float u_imagery_texel_m;

// A pixel's footprint is long at grazing angles. Four taps along it keep the picture sharp, with no extension.
vec4 imagery_at(vec2 grid, vec2 cells_per_m, float width_m, float length_m)
{
    const float TAPS = 4.0;
    mat3x2 uv_from_grid = transpose(mat2x3(u_imagery_u, u_imagery_v));
    vec2 uv = uv_from_grid * vec3(grid, 1.0);
    vec2 stride = uv_from_grid * vec3(cells_per_m * (length_m - width_m) / TAPS, 0.0);
    float level = log2(max(width_m, length_m / TAPS) / u_imagery_texel_m);
    vec4 sum = textureLod(u_imagery, uv - 1.5 * stride, level) + textureLod(u_imagery, uv - 0.5 * stride, level) +
               textureLod(u_imagery, uv + 0.5 * stride, level) + textureLod(u_imagery, uv + 1.5 * stride, level);
    bool in_picture = all(lessThanEqual(abs(uv - 0.5), vec2(0.5)));
    return in_picture ? sum / TAPS : vec4(0.0);
}

// The photograph is premultiplied. It holds its own small shadows, so it takes the bumps away.
Ground under_photograph(Ground ground, vec4 photo, SurfacePoint point, Detail detail)
{
    const float ALBEDO_OF_WHITE = 0.55, GRAIN = 0.5;
    vec3 albedo = ALBEDO_OF_WHITE * photo.rgb * (1.0 + GRAIN * detail.fine.mottle);
    return Ground(ground.albedo * (1.0 - photo.a) + albedo, mix(ground.tilt, point.tilt, photo.a));
}
