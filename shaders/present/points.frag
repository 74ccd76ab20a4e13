#include "common/pack.glsl"

flat in float v_inverse_range;

out vec4 o_packed;

void main()
{
    o_packed = pack_float(v_inverse_range);
}
