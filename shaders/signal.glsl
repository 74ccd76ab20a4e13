// From the scene's linear light to this projector's signal; see channels/blend.h.
#include "warp.glsl"

uniform sampler2D u_alpha_map;
uniform sampler2D u_beta_map;
uniform float u_black_lift; // 0 or 1
uniform vec3 u_gain;
uniform float u_inverse_gamma;
uniform float u_dither; // in units of the signal

// ALPHA_MAP and BETA_MAP hold the number of components of each map.
vec3 blend_share()
{
    vec3 share = vec3(1.0);
#if defined(WARP_TO_SCREEN) || defined(WARP_TO_VIEW)
    share *= v_share_inside.x;
#endif
#if ALPHA_MAP == 1
    share *= texture(u_alpha_map, projector_uv()).r;
#elif ALPHA_MAP == 3
    share *= texture(u_alpha_map, projector_uv()).rgb;
#endif
    return share;
}

// Overlapping projectors add light, so weight first and encode last.
vec4 projector_signal(vec3 linear_rgb)
{
    vec3 light = linear_rgb * u_gain * blend_share();
#if BETA_MAP == 1
    light = mix(light, vec3(1.0), texture(u_beta_map, projector_uv()).r * u_black_lift);
#elif BETA_MAP == 3
    light = mix(light, vec3(1.0), texture(u_beta_map, projector_uv()).rgb * u_black_lift);
#endif
    vec3 signal = pow(max(light, 1e-12), vec3(u_inverse_gamma));
    // Roberts' low-discrepancy sequence: it stays under half a code, so black stays black.
    signal += (fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5) * u_dither;
    return vec4(warp_lit() ? signal : vec3(0.0), 1.0);
}
