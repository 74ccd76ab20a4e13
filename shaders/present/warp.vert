// A warp mesh over the projector's pixels; see channels/geometry/warp.h.
layout(location = 0) in vec2 a_projector_uv;
layout(location = 1) in vec3 a_target;
layout(location = 2) in vec3 a_depth_share_inside;

out vec3 v_target;
out vec2 v_share_inside;

void main()
{
    v_target = a_target;
    v_share_inside = a_depth_share_inside.yz;
    gl_Position = vec4(a_projector_uv * 2.0 - 1.0, 0.0, 1.0) * a_depth_share_inside.x;
}
