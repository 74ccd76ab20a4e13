// Empties the samples, and hides what lies behind the picture so far.
#include "camera.glsl"
#include "pack.glsl"
#include "solid_samples.glsl"

uniform sampler2D u_nearness;

out vec4 o_colour;

void main()
{
    ivec2 pixel = ivec2(min(sample_pixel(gl_FragCoord.xy), u_image_px - 1.0));
    gl_FragDepth = unpack_float(texelFetch(u_nearness, pixel, 0)) * DEPTH_PER_NEARNESS;
    o_colour = vec4(0.0);
}
