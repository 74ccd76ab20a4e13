// The present pass: projector pixel -> direction -> reproject -> sample once -> blend -> encode.
// variant: VIEW_KIND=0
// variant: VIEW_KIND=0 TABLE WARP_TO_SCREEN MOVERS
// variant: VIEW_KIND=1 TABLE COLOUR_ALPHA COLOUR_BETA POINTS
// variant: VIEW_KIND=2 INVERSE_RANGE MOVERS
// variant: VIEW_KIND=3 DEPTH
#include "common/pack.glsl"
#include "present/reproject.glsl"
#include "present/signal.glsl"
#ifdef MOVERS
#include "present/movers.glsl"
#endif

out vec4 o_signal;

#ifdef POINTS
uniform sampler2D u_points;

// points.vert has moved the frame's inverse ranges. Where no point fell, the tile's nearest stands in.
vec2 find(Ray ray)
{
    vec2 texel = in_frame(texel_towards(ray.direction));
    float inverse_range = unpack_float(texelFetch(u_points, ivec2(texel), 0));
    return in_frame(texel_on(ray, inverse_range < 0.0 ? start_at(texel) : inverse_range));
}
#else
#define find search
#endif

void main()
{
    Warp warp = warp_here();
    Ray ray = ray_after(u_travel, warp.ray);
    vec2 texel = find(ray);
    vec3 light = texture(u_colour, texel * u_texel_size).rgb;
    float inverse_range = new_inverse_range(ray, smooth_inverse_range_at(texel));
#ifdef MOVERS
    add_movers(ray.direction, light, inverse_range);
#endif
#if defined(INVERSE_RANGE)
    if (!warp.lit)
        discard;
    o_signal = pack_float(inverse_range);
#elif defined(DEPTH)
    // Bright is near, with a band for each doubling of the range.
    float doublings = -log2(max(inverse_range, 1e-9)), far = clamp((doublings - 4.0) / 13.0, 0.0, 1.0);
    vec3 shade = mix(vec3(1.0, 0.9, 0.4), vec3(0.1, 0.15, 0.5), far) * (1.0 - 0.25 * fract(doublings));
    o_signal = vec4(warp.lit && inverse_range > 0.0 ? shade : vec3(0.0), 1.0);
#else
    o_signal = projector_signal(warp, light);
#endif
}
