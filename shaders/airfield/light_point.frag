// Writes exposed linear light times the share of the background that it outshines.
#include "common/camera.glsl"
#include "common/pack.glsl"

uniform sampler2D u_inverse_range;

flat in vec4 v_direction_range;
flat in vec4 v_colour_peak;
flat in vec2 v_width_slack; // in radians; the least share of its range at which ground may lie under it

out vec4 o_light;

void main()
{
    vec3 ray = camera_ray(gl_FragCoord.xy), aside = (ray - v_direction_range.xyz) / v_width_slack.x;
    // The ground that the light stands on is nearer under the lower half of its glow, but must not hide that.
    float range_m =
        v_direction_range.w *
        (ray.z < min(v_direction_range.z, 0.0) ? max(v_direction_range.z / ray.z, v_width_slack.y) : 1.0);
    float inverse_range = unpack_float(texelFetch(u_inverse_range, ivec2(gl_FragCoord.xy), 0));
    bool hidden = inverse_range * (0.95 * range_m - 1.0) > 1.0;
    o_light = vec4(v_colour_peak.rgb, 1.0) * (hidden ? 0.0 : v_colour_peak.a * exp(-0.5 * dot(aside, aside)));
}
