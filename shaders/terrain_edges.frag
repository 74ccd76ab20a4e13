// Softens silhouettes, and writes the frame: where the range jumps between a pixel and a neighbour, the pixel
// takes a share of that neighbour's colour. The range itself stays that of the pixel's own ray.
#include "pack.glsl"

uniform sampler2D u_shaded;
uniform sampler2D u_nearness;
uniform vec2 u_image_px;

layout(location = 0) out vec4 o_colour;
layout(location = 1) out vec4 o_nearness;

float nearness_at(vec2 pixel)
{
    return abs(unpack_float(texelFetch(u_nearness, ivec2(clamp(pixel, vec2(0.5), u_image_px - 0.5)), 0)));
}

void main()
{
    vec2 pixel = gl_FragCoord.xy;

    float own = nearness_at(pixel);
    // Nearness is linear across a plane, so only a bend in it marks an edge.
    vec2 before = vec2(nearness_at(pixel - vec2(1, 0)), nearness_at(pixel - vec2(0, 1))) - own;
    vec2 after = vec2(nearness_at(pixel + vec2(1, 0)), nearness_at(pixel + vec2(0, 1))) - own;
    vec2 jump = abs(before + after) / (own + max(abs(before), abs(after)) + 1e-12);
    vec2 towards = mix(vec2(1.0), vec2(-1.0), greaterThan(abs(before), abs(after))) * clamp(jump * 12.0 - 0.4, 0.0, 1.0);
    vec2 at = clamp(pixel + 0.28 * towards, vec2(0.5), u_image_px - 0.5);
    vec3 encoded = textureLod(u_shaded, at / vec2(textureSize(u_shaded, 0)), 0.0).rgb;
    o_colour = vec4(encoded * encoded, 1.0);
    o_nearness = pack_float(own);
}
