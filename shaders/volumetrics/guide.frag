// The ranges that this ray through the media and its three neighbours to the right and above ran to, for one fetch.
#include "common/camera.glsl"
#include "volumetrics/range_code.glsl"

uniform sampler2D u_inverse_range;

out vec4 o_codes;

float code_at(ivec2 offset)
{
    ivec2 pixel = min((ivec2(gl_FragCoord.xy) + offset) * 2, ivec2(u_image_px) - 1);
    return range_code_of_inverse_range(texelFetch(u_inverse_range, pixel, 0));
}

void main()
{
    o_codes = vec4(code_at(ivec2(0, 0)), code_at(ivec2(1, 0)), code_at(ivec2(0, 1)), code_at(ivec2(1, 1)));
}
