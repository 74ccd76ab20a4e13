// A small square around the sun, the moon or a star. The stars are made up, and turn with the real sky.
#include "common/atmosphere.glsl"
#include "common/camera.glsl"
#include "sky/celestial.glsl"

uniform mat3 u_enu_from_equatorial;
uniform vec3 u_body_colours[3]; // the sun's, the moon's, and the brightest star's

out vec3 v_direction;
flat out vec3 v_centre;
flat out vec3 v_colour;
flat out int v_body;

vec4 star_hash(int index)
{
    uvec4 hash = (uvec4(index) * 4u + uvec4(0u, 1u, 2u, 3u)) * 0x9e3779b1u;
    hash = (hash ^ hash >> 15) * 0x2c1b3c6du;
    hash = (hash ^ hash >> 13) * 0x297a2d39u;
    return vec4(hash >> 8) / 16777216.0;
}

void main()
{
    v_body = min(gl_InstanceID, STAR);
    vec4 random = star_hash(gl_InstanceID);
    float up = 2.0 * random.x - 1.0, level = sqrt(1.0 - up * up);
    vec3 star = u_enu_from_equatorial * vec3(level * cos(2.0 * PI * random.y), level * sin(2.0 * PI * random.y), up);
    v_centre = v_body < STAR ? u_bodies[min(v_body, MOON)] : star;
    v_colour = u_body_colours[v_body];
    if (v_body == STAR)
        v_colour *= pow(float(gl_InstanceID), -0.6) * mix(vec3(1.0, 0.85, 0.7), vec3(0.75, 0.85, 1.0), random.z) *
                    haze_transmittance(vec3(star.xy, max(star.z, 0.0)), 8000.0 / max(star.z, 0.03));

    float radius = (v_body == SUN ? GLARE_RAD : v_body == MOON ? 0.006 : 0.0) + 2.5 * u_pixel_rad;
    vec3 right = normalize(cross(v_centre, vec3(0.001, 0.0, 1.0))), above = cross(right, v_centre);
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    v_direction = v_centre + radius * (corner.x * right + corner.y * above);
    vec2 place = camera_pixel(v_direction) / u_image_px * 2.0 - 1.0;
    vec2 middle = camera_pixel(v_centre) / u_image_px - 0.5;
    // A direction that the view cannot show projects to a pixel whose ray is another.
    bool projects = distance(camera_ray((middle + 0.5) * u_image_px), v_centre) < 0.01;
    float reach = 0.6 + 2.0 * radius / (u_pixel_rad * min(u_image_px.x, u_image_px.y));
    bool in_view = projects && max(abs(middle.x), abs(middle.y)) < reach;
    gl_Position = in_view ? vec4(place, 0.0, 1.0) : vec4(2.0, 2.0, 2.0, 1.0);
}
