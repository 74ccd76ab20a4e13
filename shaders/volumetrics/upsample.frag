// Brings the media to full size. The sample leans towards those of the four rays around that ran as far as
// this pixel's would, so no cloud bleeds over a nearer ridge.
#include "volumetrics/range_code.glsl"

uniform sampler2D u_inverse_range;
uniform sampler2D u_guide;
uniform sampler2D u_media_light;

out vec4 o_light;

void main()
{
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 between = 0.5 * vec2(pixel & 1);
    vec4 gaps =
        abs(texelFetch(u_guide, pixel >> 1, 0) - range_code_of_inverse_range(texelFetch(u_inverse_range, pixel, 0)));
    vec4 nearby = vec2(1.0 - between.x, between.x).xyxy * vec2(1.0 - between.y, between.y).xxyy + 0.002;
    vec4 mismatch = 5e-5 + gaps * gaps, weights = nearby / (mismatch * mismatch);
    vec2 lean = vec2(weights.y + weights.w, weights.z + weights.w) / dot(weights, vec4(1.0));
    o_light =
        textureLod(u_media_light, (vec2(pixel >> 1) + 0.5 + lean) / vec2(textureSize(u_media_light, 0)), 0.0);
}
