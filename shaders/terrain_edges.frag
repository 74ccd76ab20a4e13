// Softens silhouettes, and writes the frame: where the range jumps between a pixel and a neighbour, the pixel
// takes a share of that neighbour's colour. The range itself stays that of the pixel's own ray.
#include "pack.glsl"

uniform sampler2D u_shaded;
uniform usampler2D u_nearness;
uniform vec2 u_image_px;

layout(location = 0) out vec4 o_colour;
layout(location = 1) out vec4 o_nearness;

float nearness_at(int x, int y)
{
    return abs(uintBitsToFloat(texelFetch(u_nearness, ivec2(x, y), 0).r));
}

void main()
{
    ivec2 here = ivec2(gl_FragCoord.xy), low = max(here - 1, 0), high = min(here + 1, ivec2(u_image_px) - 1);

    float own = nearness_at(here.x, here.y);
    // Nearness is linear across a plane, so only a bend in it marks an edge.
    vec2 before = vec2(nearness_at(low.x, here.y), nearness_at(here.x, low.y)) - own;
    vec2 after = vec2(nearness_at(high.x, here.y), nearness_at(here.x, high.y)) - own;
    vec2 jump = abs(before + after) / (own + max(abs(before), abs(after)) + 1e-12);
    vec2 towards = mix(vec2(1.0), vec2(-1.0), greaterThan(abs(before), abs(after))) * clamp(jump * 12.0 - 0.4, 0.0, 1.0);
    vec2 at = min(gl_FragCoord.xy + 0.28 * towards, u_image_px - 0.5);
    vec3 encoded = textureLod(u_shaded, at / vec2(textureSize(u_shaded, 0)), 0.0).rgb;
    o_colour = vec4(encoded * encoded, 1.0);
    o_nearness = pack_float(own);
}
