// From the scene's linear light to this projector's signal; see channels/geometry/blend.h.
#include "present/warp.glsl"

uniform sampler2D u_alpha_map; // only maps in colour are read here; grey ones are in the warp's table
uniform sampler2D u_beta_map;
uniform float u_black_lift; // 0 or 1
uniform vec3 u_gain;
uniform float u_inverse_gamma;
uniform float u_dither; // in units of the signal

vec3 blend_share(Warp warp)
{
#ifdef COLOUR_ALPHA
    return warp.alpha * texture(u_alpha_map, projector_uv()).rgb;
#else
    return vec3(warp.alpha);
#endif
}

// Overlapping projectors add light, so weight first and encode last.
vec4 projector_signal(Warp warp, vec3 linear_rgb)
{
#ifdef COLOUR_BETA
    vec3 beta = texture(u_beta_map, projector_uv()).rgb;
#else
    vec3 beta = vec3(warp.beta);
#endif
    vec3 light = mix(linear_rgb * u_gain * blend_share(warp), vec3(1.0), beta * u_black_lift);
    vec3 signal = pow(max(light, 1e-12), vec3(u_inverse_gamma));
    // Roberts' low-discrepancy sequence: it stays under half a code, so black stays black.
    signal += (fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5) * u_dither;
    return vec4(warp.lit ? signal : vec3(0.0), 1.0);
}
