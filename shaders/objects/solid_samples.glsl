// The buffer of samples of vissys/renderer/objects/solid_batch.c: each pixel of a tile has its bottom left
// corner, and to the right of that its centre. Depth is the inverse range, scaled to keep under 1.
const float DEPTH_PER_INVERSE_RANGE = 1.0 / 1024.0;

uniform vec2 u_tile_px;

vec2 sample_pixel(vec2 fragment)
{
    return floor(fragment * vec2(0.5, 1.0)) + u_tile_px;
}

// Corners are nudged to and fro, so that a pixel's five samples lie in five rows and five columns.
vec2 sample_place(vec2 fragment)
{
    vec2 pixel = sample_pixel(fragment);
    return pixel +
           (fract(0.5 * fragment.x) > 0.5 ? vec2(0.5) : (fract(0.5 * pixel.yx) - 0.25) * vec2(0.6, -0.6));
}
