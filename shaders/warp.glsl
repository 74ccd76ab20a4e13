// For fragment shaders behind warp.vert: what this projector pixel looks at.
#include "view.glsl"

in vec3 v_ray;
in vec2 v_view_uv;
in vec2 v_share_inside;

uniform mat3 u_ray_from_target;
uniform vec4 u_viewport; // its corner, and one over its size
uniform float u_rim_rad;

vec2 projector_uv()
{
    return (gl_FragCoord.xy - u_viewport.xy) * u_viewport.zw;
}

// The unit direction from the eye, in the axes that the draw asked for: by default the rig's.
vec3 warp_ray()
{
#if defined(WARP_TO_SCREEN) || VIEW_KIND == VIEW_FRUSTUM
    return normalize(v_ray);
#else
    return normalize(u_ray_from_target * view_direction(u_view_plane.xy + v_view_uv * u_view_plane.zw));
#endif
}

bool warp_lit()
{
    bool lit = true;
#if defined(WARP_TO_SCREEN) || defined(WARP_TO_VIEW)
    lit = v_share_inside.y >= 0.0;
#endif
#ifdef WARP_TO_VIEW
    lit = lit && all(lessThanEqual(abs(v_view_uv - 0.5), vec2(0.500001)));
#endif
#if !defined(WARP_TO_SCREEN) && VIEW_KIND == VIEW_FISHEYE
    lit = lit && length(u_view_plane.xy + v_view_uv * u_view_plane.zw) <= u_rim_rad;
#endif
    return lit;
}
