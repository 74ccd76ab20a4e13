// Copies a layer's colour, to be blended, or its range wherever the pixel's centre hit.
// variant:
// variant: MERGE_RANGE
#include "common/pack.glsl"

uniform sampler2D u_layer;

out vec4 o_texel;

void main()
{
    o_texel = texelFetch(u_layer, ivec2(gl_FragCoord.xy), 0);
#ifdef MERGE_RANGE
    if (unpack_float(o_texel) <= 0.0)
        discard;
#endif
}
