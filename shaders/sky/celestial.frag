// Adds the sun, the moon and the stars to the sky.
#include "sky/celestial.glsl"
#include "terrain/hit.glsl"

uniform usampler2D u_hits;
uniform float u_pixel_rad;

in vec3 v_direction;
flat in vec3 v_centre;
flat in vec3 v_colour;
flat in int v_body;

out vec4 o_light;

const float DISC_RAD = 0.0047;

void main()
{
    vec3 offset = v_direction - v_centre;
    float angle = length(offset), disc = clamp(0.5 + (DISC_RAD - angle) / u_pixel_rad, 0.0, 1.0);
    float glare = max(1.0 - angle / GLARE_RAD, 0.0);
    vec3 facing = (offset - v_centre * sqrt(max(DISC_RAD * DISC_RAD - angle * angle, 0.0))) / DISC_RAD;
    float sun = 8.0 * disc + glare * glare * 0.012 / (angle + 0.004);
    float moon = disc * (0.01 + smoothstep(-0.05, 0.2, dot(facing, u_bodies[SUN])));
    float star = exp(-angle * angle / (0.8 * u_pixel_rad * u_pixel_rad));
    float sky = float(hit_at(u_hits, ivec2(gl_FragCoord.xy)).inverse_range == 0.0);
    o_light = vec4(v_colour * (v_body == SUN ? sun : v_body == MOON ? moon : star) * sky, 0.0);
}
