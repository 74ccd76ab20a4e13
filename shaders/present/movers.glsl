// Lays the moving instances of vissys/frame/movers.h over the background, the furthest first.
#include "present/reproject.glsl"

const int MOVERS_MAX = 8;

uniform sampler2D u_mover_colour;
uniform usampler2D u_mover_inverse_range;
uniform int u_mover_count;
// As if the mover had stood still and the eye had made both their motions.
uniform mat3 u_mover_turn[MOVERS_MAX];
uniform vec3 u_mover_travel[MOVERS_MAX];
uniform vec4 u_mover_rect[MOVERS_MAX]; // the first and the last texel's centre
uniform vec2 u_mover_range[MOVERS_MAX]; // of its centre, and its radius

void add_movers(vec3 direction, inout vec3 light, inout float inverse_range_now)
{
    for (int i = 0; i < u_mover_count; i++) {
        Ray ray = ray_after(u_mover_travel[i], u_mover_turn[i] * direction);
        vec4 rect = u_mover_rect[i];
        float centre = 1.0 / u_mover_range[i].x;
        ivec2 first_guess = ivec2(clamp(texel_on(ray, centre), rect.xy, rect.zw));
        float inverse_range = uintBitsToFloat(texelFetch(u_mover_inverse_range, first_guess, 0).r);
        vec2 texel = texel_on(ray, inverse_range > 0.0 ? inverse_range : centre), inside = clamp(texel, rect.xy, rect.zw);
        vec4 colour = textureLod(u_mover_colour, inside * u_texel_size, 0.0);

        // Rectangles overlap, so the range tells whose pixel this is.
        bool own = inverse_range == 0.0 || abs(1.0 - u_mover_range[i].x * inverse_range) <= u_mover_range[i].y * inverse_range;
        if (own && all(lessThanEqual(abs(texel - inside), vec2(0.5)))) {
            light = colour.rgb + light * (1.0 - colour.a);
            inverse_range_now = inverse_range > 0.0 && colour.a > 0.5 ? new_inverse_range(ray, inverse_range) : inverse_range_now;
        }
    }
}
