// The terrain's one texture. A texel is two 16-bit heights. In the upper part they are a post and the one in
// the next row, so two fetches give a leaf. Below, the levels of the maximum mipmap stand side by side, with
// an even and an odd row in each texel.
#include "terrain/local_grid.glsl"

uniform usampler2D u_pyramid;
uniform ivec2 u_cells; // leaves across and down
uniform int u_top_level;
uniform vec2 u_height_scale; // metres a step, and the height of step 0 above the eye
uniform float u_highest;     // above the eye
uniform float u_furthest;    // no part of the map is further from the eye

const float NOTHING = 1e30;

bool on_map(ivec2 leaf)
{
    return all(lessThan(uvec2(leaf), uvec2(u_cells)));
}

// Off the map, some cell on its border.
ivec2 kept_on_map(ivec2 cell, int level)
{
    return ivec2(min(uvec2(cell), uvec2((u_cells - 1) >> level)));
}

ivec2 level_texel(ivec2 cell, int level)
{
    int above = min(level, 1);
    return ivec2(u_cells.x - (u_cells.x >> (level - above)) + 2 * level, u_cells.y * above) + (cell >> ivec2(0, above));
}

// min() and max() where not both are negative. Such floats sort as their bits do, and that takes no care of NaN.
float least(float a, float b)
{
    return intBitsToFloat(min(floatBitsToInt(a), floatBitsToInt(b)));
}

float most(float a, float b)
{
    return intBitsToFloat(max(floatBitsToInt(a), floatBitsToInt(b)));
}

// The range at which a ray has climbed above everything for good.
float range_to_clear(float rate, float bend)
{
    float discriminant = rate * rate + 4.0 * bend * u_highest, root = sqrt(max(discriminant, 0.0));
    float range = rate > 0.0 ? 2.0 * u_highest / (root + rate) : (root - rate) / (2.0 * max(bend, 1e-12));
    return discriminant < 0.0 ? 0.0 : min(range * 1.02 + 1.0, u_furthest);
}

// Steps follow the track's tangent, so they must not be long enough for it to bend away by a pixel.
float longest_step(float range)
{
    return 3000.0 + 0.3 * range;
}
