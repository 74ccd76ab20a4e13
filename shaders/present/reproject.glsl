// Finds where an older frame saw what a new ray meets. Everything is in the axes of the frame's view, and depth
// is the inverse range: one over the range from the frame's eye, so the sky is 0 and needs no special case.
#include "common/view.glsl"

uniform sampler2D u_colour;
uniform usampler2D u_inverse_range; // the bits of floats
uniform sampler2D u_start;      // for each tile of new rays, the nearest surface that they can meet
uniform vec4 u_texel_from_plane; // scale and offset
uniform vec2 u_last_texel;
uniform vec2 u_texel_size;
uniform float u_tiles_per_texel;
uniform vec3 u_travel; // from the frame's eye to the new one

// The new ray, which passes the frame's eye at an offset.
struct Ray {
    vec3 direction;
    vec3 aside;   // from the frame's eye to the line's nearest point
    float aside2; // its length squared
    float ahead;  // how far the new eye is past that point
};

Ray ray_after(vec3 travel, vec3 direction)
{
    float ahead = dot(travel, direction);
    vec3 aside = travel - ahead * direction;
    return Ray(direction, aside, dot(aside, aside), ahead);
}

// How far along the line its point of that inverse range lies, times the inverse range.
float reach(Ray ray, float inverse_range)
{
    return sqrt(max(1.0 - inverse_range * inverse_range * ray.aside2, 0.01));
}

vec2 texel_towards(vec3 direction)
{
    return view_project(direction) * u_texel_from_plane.xy + u_texel_from_plane.zw;
}

// Where the frame would show the ray's point of that inverse range.
vec2 texel_on(Ray ray, float inverse_range)
{
    return texel_towards(ray.aside * inverse_range + ray.direction * reach(ray, inverse_range));
}

// Past its margin the frame's edge is stretched, which the eye forgives sooner than black.
vec2 in_frame(vec2 texel)
{
    return clamp(texel, vec2(0.5), u_last_texel);
}

float inverse_range_at(vec2 texel)
{
    return uintBitsToFloat(texelFetch(u_inverse_range, ivec2(texel), 0).r);
}

float start_at(vec2 texel)
{
    return texelFetch(u_start, ivec2(texel * u_tiles_per_texel), 0).r;
}

// Guess an inverse range, see what the frame has there, and take that as the next guess. On a surface the guesses
// close in quickly, and starting from the front finds the nearest surface. Where the new eye sees behind an
// edge they swing between the two sides instead; the first guess, which landed on the far side, then fills in.
vec2 search(Ray ray)
{
    vec2 far = texel_towards(ray.direction);
    float start = start_at(in_frame(far));
    vec2 near = texel_on(ray, start), first = in_frame(near);
    vec2 slide = (near - far) / max(start, 1e-9); // good enough for a look between the two, and cheaper
    float second = inverse_range_at(first);
    float third = inverse_range_at(in_frame(far + slide * second));
    bool uncovered = third - second > 0.5 * abs(start - second);
    return uncovered ? first : in_frame(texel_on(ray, third));
}

// Inverse range is linear across a plane. Following the gentler of the slopes on either side never crosses an edge.
float smooth_inverse_range_at(vec2 texel)
{
    float own = inverse_range_at(texel);
    vec2 before = own - vec2(inverse_range_at(in_frame(texel - vec2(1, 0))), inverse_range_at(in_frame(texel - vec2(0, 1))));
    vec2 after = vec2(inverse_range_at(in_frame(texel + vec2(1, 0))), inverse_range_at(in_frame(texel + vec2(0, 1)))) - own;
    vec2 slope = clamp(before, min(after, 0.0), max(after, 0.0));
    return max(own + dot(slope, fract(texel) - 0.5), 0.0);
}

// One over the range from the new eye.
float new_inverse_range(Ray ray, float inverse_range)
{
    return inverse_range / max(reach(ray, inverse_range) - inverse_range * ray.ahead, 1e-6);
}
