// Lays the moving things of channels/movers.h over the background, the furthest first.
#include "reproject.glsl"

const int MOVERS_MAX = 8;

uniform sampler2D u_mover_colour;
uniform sampler2D u_mover_nearness;
uniform int u_mover_count;
// As if the thing had stood still and the eye had made both their motions.
uniform mat3 u_mover_turn[MOVERS_MAX];
uniform vec3 u_mover_travel[MOVERS_MAX];
uniform vec4 u_mover_rect[MOVERS_MAX]; // the first and the last texel's centre
uniform vec2 u_mover_range[MOVERS_MAX]; // of its centre, and its radius

void add_movers(vec3 direction, inout vec3 light, inout float nearness_now)
{
    for (int i = 0; i < u_mover_count; i++) {
        Ray ray = ray_after(u_mover_travel[i], u_mover_turn[i] * direction);
        vec4 rect = u_mover_rect[i];
        float centre = 1.0 / u_mover_range[i].x;
        float nearness = texelFetch(u_mover_nearness, ivec2(clamp(texel_on(ray, centre), rect.xy, rect.zw)), 0).r;
        vec2 texel = texel_on(ray, nearness > 0.0 ? nearness : centre), inside = clamp(texel, rect.xy, rect.zw);
        vec4 colour = textureLod(u_mover_colour, inside * u_texel_size, 0.0);

        // Rectangles overlap, so the range tells whose pixel this is.
        bool own = nearness == 0.0 || abs(1.0 - u_mover_range[i].x * nearness) <= u_mover_range[i].y * nearness;
        if (own && all(lessThanEqual(abs(texel - inside), vec2(0.5)))) {
            light = colour.rgb + light * (1.0 - colour.a);
            nearness_now = nearness > 0.0 && colour.a > 0.5 ? new_nearness(ray, nearness) : nearness_now;
        }
    }
}
