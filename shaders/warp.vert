// A warp mesh over the projector's pixels; see channels/warp.h.
// variant: VIEW_KIND=0
// variant: VIEW_KIND=1
// variant: VIEW_KIND=0 WARP_TO_SCREEN
#include "view.glsl"

layout(location = 0) in vec2 a_projector_uv;
layout(location = 1) in vec3 a_target;
layout(location = 2) in vec3 a_depth_share_inside;

uniform mat3 u_ray_from_target;
uniform vec3 u_eye;

out vec3 v_ray;
out vec2 v_view_uv;
out vec2 v_share_inside;

void main()
{
    // Points on a screen, and a frustum's rays, are linear across a triangle. Other views' rays are not.
#ifdef WARP_TO_SCREEN
    v_ray = u_ray_from_target * (a_target - u_eye);
#else
    v_ray = u_ray_from_target * view_direction(u_view_plane.xy + a_target.xy * u_view_plane.zw);
#endif
    v_view_uv = a_target.xy;
    v_share_inside = a_depth_share_inside.yz;
    gl_Position = vec4(a_projector_uv * 2.0 - 1.0, 0.0, 1.0) * a_depth_share_inside.x;
}
