// Writes the packed inverse range of cloud that hides nearly all behind it.
#include "volumetrics/range_code.glsl"

uniform sampler2D u_cloud_ranges;

out vec4 o_inverse_range;

void main()
{
    // Midway between four rays, all of which must agree.
    vec4 blend = textureLod(u_cloud_ranges,
                            (floor(0.5 * gl_FragCoord.xy) + 1.0) / vec2(textureSize(u_cloud_ranges, 0)), 0.0);
    if (blend.a < 0.8)
        discard;
    o_inverse_range = pack_float(1.0 / range_of_blend(blend));
}
