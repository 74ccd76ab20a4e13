// A range in one byte, in steps of 5%. The media blend it by their opacity.
#include "common/pack.glsl"

const float RANGE_OCTAVES = 19.0;

float range_code(float range_m)
{
    return clamp(log2(max(range_m, 1.0)) / RANGE_OCTAVES, 0.0, 1.0);
}

float range_code_of_inverse_range(vec4 packed_inverse_range)
{
    return range_code(1.0 / max(unpack_float(packed_inverse_range), 1e-7));
}

float range_of_blend(vec4 blend)
{
    return exp2(blend.r / max(blend.a, 1e-3) * RANGE_OCTAVES);
}
