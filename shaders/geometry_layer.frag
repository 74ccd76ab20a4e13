// One number a projector pixel, for `vissys render`: a component of its direction, or its blend share.
// variant: VIEW_KIND=3 WARP_TO_VIEW ALPHA_MAP=3 BETA_MAP=0
#include "pack.glsl"
#include "signal.glsl"

uniform vec4 u_pick;

out vec4 o_packed;

void main()
{
    vec4 values = vec4(warp_ray(), dot(blend_share(), vec3(1.0 / 3.0)));
    if (!warp_lit())
        discard;
    o_packed = pack_float(dot(values, u_pick));
}
