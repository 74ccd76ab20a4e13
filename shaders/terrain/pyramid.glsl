// The terrain's maximum mipmap in one texture, and what both casts through it share. A texel is two 16-bit
// heights, counted in quanta above the lowest.
//
//   the first u_cells.y rows   level 0, the leaves. A texel holds a post and the one in the next row, so two
//                              fetches give a leaf's four corners.
//   the rows after them        levels 1, 2, 3 and so on, side by side. A texel holds the top of a cell in an
//                              even row, and that of the cell in the next.
#include "terrain/local_grid.glsl"

uniform usampler2D u_pyramid;
uniform ivec2 u_cells; // leaves across and down
uniform int u_top_level;
uniform vec2 u_height_scale;
uniform float u_highest;  // above the eye
uniform float u_furthest; // no part of the map is further from the eye

#define QUANTUM_M u_height_scale.x
#define BASE_M u_height_scale.y // of height 0, above the eye

const int HEIGHT_BITS = 16;
const uint HEIGHT_MASK = 0xffffu;
const int LEVEL_GAP = 2; // texels between levels, since their widths round up

const float NO_HIT = 1e30;
const float TINY = 1e-12; // keeps a divisor off zero

bool on_map(ivec2 leaf)
{
    return all(lessThan(uvec2(leaf), uvec2(u_cells)));
}

// Off the map, some cell on its border.
ivec2 kept_on_map(ivec2 cell, int level)
{
    ivec2 last = (u_cells - 1) >> level;
    return ivec2(min(uvec2(cell), uvec2(last)));
}

ivec2 level_texel(ivec2 cell, int level)
{
    int above_leaves = min(level, 1); // 0 or 1
    int width_of_finer_levels = u_cells.x - (u_cells.x >> (level - above_leaves));
    ivec2 origin = ivec2(width_of_finer_levels + LEVEL_GAP * level, u_cells.y * above_leaves);
    return origin + (cell >> ivec2(0, above_leaves));
}

// min() and max() where not both are negative. Such floats sort as their bits do, which needs no care for NaN.
float fast_min(float a, float b)
{
    return intBitsToFloat(min(floatBitsToInt(a), floatBitsToInt(b)));
}

float fast_max(float a, float b)
{
    return intBitsToFloat(max(floatBitsToInt(a), floatBitsToInt(b)));
}

// How far a ray goes before it has sunk by its clearance. Very far, if it climbs.
float distance_to_sink(float clearance, float sink_rate)
{
    return fast_max(clearance, 0.0) * (1.0 / fast_max(sink_rate, TINY));
}

// The range at which a ray has climbed above all the ground for good: where rate t + bend t² = u_highest.
float range_to_clear(float rate, float bend)
{
    const float SPARE_FACTOR = 1.02, SPARE_M = 1.0; // for the track's cubic term
    float discriminant = rate * rate + 4.0 * bend * u_highest;
    float root = sqrt(max(discriminant, 0.0));
    // The larger root, written either way so that nothing cancels.
    float range = rate > 0.0 ? 2.0 * u_highest / (root + rate) : (root - rate) / (2.0 * max(bend, TINY));
    bool always_above = discriminant < 0.0;
    return always_above ? 0.0 : min(range * SPARE_FACTOR + SPARE_M, u_furthest);
}

// Steps follow the track's tangent, so they must not be long enough for it to bend away by a pixel.
float longest_step(float range)
{
    const float AT_THE_EYE_M = 3000.0, SHARE_OF_RANGE = 0.3;
    return AT_THE_EYE_M + SHARE_OF_RANGE * range;
}
