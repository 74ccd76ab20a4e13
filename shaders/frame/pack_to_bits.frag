// From the four bytes of common/pack.glsl to the float's bits, which is how the present pass reads them.
#include "common/pack.glsl"

uniform sampler2D u_packed;

out uint o_bits;

void main()
{
    o_bits = floatBitsToUint(unpack_float(texelFetch(u_packed, ivec2(gl_FragCoord.xy), 0)));
}
