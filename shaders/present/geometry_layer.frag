// One number a projector pixel, for `vissys render`: a component of its direction, or its blend share.
// variant: VIEW_KIND=3 TABLE COLOUR_ALPHA
#include "common/pack.glsl"
#include "present/signal.glsl"

uniform vec4 u_pick;

out vec4 o_packed;

void main()
{
    Warp warp = warp_here();
    vec4 values = vec4(warp.ray, dot(blend_share(warp), vec3(1.0 / 3.0)));
    if (!warp.lit)
        discard;
    o_packed = pack_float(dot(values, u_pick));
}
