// Casts each pixel's ray through the maximum mipmap (Vyatkin et al.; Tevs, Ihrke and Seidel 2008), from where
// start.frag left its block. Besides the ground there are two level surfaces: the water, and a plain past the
// map's edge.
// variant: BLOCK_PX=4
// variant: BLOCK_PX=4 COUNT_STEPS
#include "common/camera.glsl"
#include "terrain/hit.glsl"
#include "terrain/patch.glsl"
#include "terrain/pyramid.glsl"

uniform usampler2D u_start;
uniform vec2 u_levels; // above the eye

#define WATER_M u_levels.x
#define PLAIN_M u_levels.y

out uint o_hit;

const int MOST_STEPS = 30000; // more than a diagonal of the largest map has leaves
const float ASCENT_STEPS = 4.0; // with less headroom than lasts so many steps, a ray would only come down again

struct Cell {
    ivec2 index;
    bool on_map;
    ivec4 heights; // a leaf's posts; above the leaves, x and z are the tops of an even row's cell and an odd one's
};

Cell cell_at(vec2 leaf_from_eye, int level)
{
    ivec2 index = (ivec2(leaf_from_eye) + u_eye_cell) >> level;
    ivec2 kept = kept_on_map(index, level);
    ivec2 texel = level_texel(kept, level);
    uvec2 pairs = uvec2(texelFetch(u_pyramid, texel, 0).r, texelFetch(u_pyramid, texel + ivec2(1, 0), 0).r);
    return Cell(index, kept == index, ivec4(pairs & HEIGHT_MASK, pairs >> HEIGHT_BITS));
}

int top_of(Cell cell, bool is_leaf)
{
    ivec4 heights = cell.heights;
    int highest_post = max(max(heights.x, heights.y), max(heights.z, heights.w));
    int top_in_own_row = (cell.index.y & 1) == 0 ? heights.x : heights.z;
    return is_leaf ? highest_post : top_in_own_row;
}

// To the cell's border ahead in x, and in y. Each ends a hair inside the next cell, so no ray stalls on a border.
vec2 distances_to_exits(Cell cell, int level, vec2 at, vec2 rate, bvec2 forward)
{
    const float HAIR_CELLS = 2e-5, HAIR_SHARE = 1e-6; // floats are coarser far from the eye
    ivec2 border = ((cell.index + ivec2(forward)) << level) - u_eye_cell;
    vec2 hair = HAIR_CELLS + HAIR_SHARE * abs(at);
    return (abs(vec2(border) - at) + hair) * (1.0 / (abs(rate) + TINY));
}

// Every even border is the parent's too.
bool leaves_parent(Cell cell, vec2 exits, bvec2 forward)
{
    ivec2 border = cell.index + ivec2(forward);
    int crossed = exits.x < exits.y ? border.x : border.y;
    return (crossed & 1) == 0;
}

struct March {
    float range;    // NO_HIT if it met no ground
    float miss_rad; // the least angle by which it cleared a crest on its way
    int steps;
};

// Leaves and the cells above them share one loop without branches, so that rays side by side never wait for
// each other to reach a leaf. Heights are in quanta.
March march_to_ground(Track track, float range, float end)
{
    float quanta_per_m = 1.0 / QUANTUM_M;
    float pixel_slope = u_pixel_rad * quanta_per_m; // taken off the ray, so that a near miss reaches the leaves
    float miss_rad = NO_HIT;
    int level = 0, steps = 0;
    vec3 gap;
    bool hit;
    for (;;) {
        // Where the ray is, and how far it is across this cell.
        vec3 at = track_at(track, range);
        vec3 rate = track_rate(track, range);
        vec3 height = vec3(at.z - BASE_M, rate.z, track.square.z) * quanta_per_m;
        vec2 leaf = floor(at.xy);
        Cell cell = cell_at(leaf, level);
        bvec2 forward = greaterThanEqual(rate.xy, vec2(0.0));
        vec2 exits = distances_to_exits(cell, level, at.xy, rate.xy, forward);
        float across = fast_min(fast_min(exits.x, longest_step(range)), exits.y);

        // In a leaf: does it meet the patch?
        bool is_leaf = level == 0;
        bool has_patch = is_leaf && cell.on_map;
        gap = gap_to_patch(cell.heights, at.xy - leaf, rate.xy, height);
        bool turns = gap_turns(gap, across);
        bool closes = gap_closes(gap, across, turns);
        hit = has_patch && closes;

        // Or does it pass over a crest, where the gap is at its least?
        float to_crest = turns ? -0.5 * gap.y / gap.z : 0.0;
        float least_gap = gap.x + 0.5 * gap.y * to_crest;
        if (has_patch && (turns || gap.y > 0.0) && least_gap > 0.0)
            miss_rad = fast_min(miss_rad, least_gap * (QUANTUM_M / (range + to_crest)));

        // Go across the cell if the ray stays above its top, or else as far as the top.
        float clearance = height.x - pixel_slope * range - float(top_of(cell, is_leaf));
        float to_top = distance_to_sink(clearance, pixel_slope - height.y);
        bool clear = !cell.on_map || (clearance > 0.0 && to_top >= across);
        float next = range + (clear || is_leaf ? across : to_top);
        if (hit || !(next < end) || ++steps == MOST_STEPS)
            break;
        range = next;

        // Go down a level at the top, and up one on leaving the parent with room to spare.
        bool has_headroom = !cell.on_map || to_top > ASCENT_STEPS * across;
        bool ascends = leaves_parent(cell, exits, forward) && has_headroom;
        level = clamp(level + (clear ? int(ascends) : -1), 0, u_top_level);
    }
    if (hit && range < end)
        range += distance_to_close(gap);
    else if (steps < MOST_STEPS)
        range = NO_HIT;
    return March(range, miss_rad, steps + 1);
}

// Where a ray from above comes down to a level surface.
float range_to_level(Track track, float level_m)
{
    float discriminant = track.linear.z * track.linear.z + 4.0 * track.square.z * level_m;
    float range = -2.0 * level_m / (sqrt(max(discriminant, 0.0)) - track.linear.z);
    bool meets = level_m < 0.0 && discriminant > 0.0 && track.linear.z < 0.0;
    return meets ? range : NO_HIT;
}

// Water past the edge hides nothing, since it only stands in for what we do not know.
float range_to_water(Track track)
{
    float range = range_to_level(track, WATER_M);
    vec2 leaf = floor(track_at(track, min(range, u_furthest)).xy);
    if (!on_map(ivec2(leaf) + u_eye_cell))
        range = NO_HIT;
    bool eye_is_under = WATER_M >= 0.0;
    return eye_is_under ? 0.0 : range;
}

// Ground at the water's own level is sea, as elevation files mark it.
bool is_above_water(Track track, float range)
{
    const float ROUNDING_M = 0.01, ROUNDING_SHARE = 2e-6;
    return track_at(track, range).z > WATER_M + ROUNDING_M + ROUNDING_SHARE * range;
}

// The plain's horizon is a crest too, for a ray that gets past it.
float miss_with_horizon(float miss_rad, Track track, float range)
{
    float dip_rad = 2.0 * sqrt(max(-track.square.z * PLAIN_M, 0.0));
    float over_rad = track.linear.z + dip_rad;
    bool gets_past = range * range * track.square.z > -PLAIN_M;
    return over_rad > 0.0 && gets_past ? fast_min(miss_rad, over_rad) : miss_rad;
}

float start_of_block()
{
    ivec2 block = ivec2(gl_FragCoord.xy * (1.0 / float(BLOCK_PX)));
    return min(uintBitsToFloat(texelFetch(u_start, block, 0).r), u_furthest);
}

void main()
{
    Track track = track_of(camera_ray(gl_FragCoord.xy));
    float to_water = range_to_water(track);
    float to_open_sky = range_to_clear(track.linear.z - u_pixel_rad, track.square.z);
    March ground = march_to_ground(track, start_of_block(), min(to_open_sky, to_water));

    // The plain lies behind all ground, however low.
    float to_plain = range_to_level(track, PLAIN_M);
    float to_level = min(to_water, ground.range == NO_HIT ? to_plain : NO_HIT);
    bool above_water = is_above_water(track, ground.range);
    bool on_ground = ground.range < to_level && above_water;
    float range = max(min(ground.range, to_level), NEAREST_HIT_M);

    float inverse_range = on_ground ? 1.0 / range : -1.0 / range;
    if (range == NO_HIT)
        inverse_range = 0.0;
#ifdef COUNT_STEPS
    o_hit = floatBitsToUint(float(ground.steps));
#else
    o_hit = pack_hit(Hit(inverse_range, miss_with_horizon(ground.miss_rad, track, range) / u_pixel_rad));
#endif
}
