// Anti-aliases silhouettes, and writes the frame. A ray that passes over a crest knows by how much, which places
// the edge between it and the ray below. The range itself stays that of the pixel's own ray.
#include "common/camera.glsl"
#include "common/pack.glsl"
#include "terrain/hit.glsl"

uniform sampler2D u_shaded;
uniform usampler2D u_hits;

layout(location = 0) out vec4 o_colour;
layout(location = 1) out vec4 o_inverse_range;

// Exact in a frustum, and near enough in the other views.
vec2 upward_in_image(vec2 pixel)
{
    vec3 zenith = vec3(0.0, 0.0, 1.0) * u_enu_from_view;
    return normalize(zenith.xz - zenith.y * camera_plane(pixel) + 1e-9);
}

void main()
{
    vec2 up = upward_in_image(gl_FragCoord.xy) * sign(u_view_plane.zw);
    vec2 stride = abs(up.x) > abs(up.y) ? vec2(sign(up.x), 0.0) : vec2(0.0, sign(up.y));
    ivec2 here = ivec2(gl_FragCoord.xy), last = ivec2(u_image_px) - 1;
    Hit own = hit_at(u_hits, here), above = hit_at(u_hits, clamp(here + ivec2(stride), ivec2(0), last));

    // Both count in strides, from the edge to the ray above it.
    vec2 misses = vec2(own.miss_px, above.miss_px) / abs(dot(up, stride));
    bool on_crest = above.miss_px < own.miss_px || (above.inverse_range == 0.0 && own.inverse_range != 0.0);
    float shift = (on_crest ? clamp(misses.y - 0.5, 0.0, 0.5) : 0.0) - max(0.5 - misses.x, 0.0);
    vec2 at = min(gl_FragCoord.xy + shift * stride, u_image_px - 0.5);
    vec3 encoded = textureLod(u_shaded, at / vec2(textureSize(u_shaded, 0)), 0.0).rgb;
    o_colour = vec4(encoded * encoded, 1.0);
    o_inverse_range = pack_float(abs(own.inverse_range));
}
