#include "pack.glsl"

flat in float v_nearness;

out vec4 o_packed;

void main()
{
    o_packed = pack_float(v_nearness);
}
