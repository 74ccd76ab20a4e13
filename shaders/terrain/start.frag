// For each block of pixels, a range before which none of its rays can meet the ground. The cone around them
// goes down the maximum mipmap until it is as wide as the cells, testing the four cells around it at each step.
// variant: BLOCK_PX=4
// variant: BLOCK_PX=4 COUNT_STEPS
#include "common/camera.glsl"
#include "terrain/pyramid.glsl"

uniform vec2 u_cells_per_m; // the most anywhere in view

out uint o_start;

const int FIRST_LEVEL = 3;
const int MOST_STEPS = 200;
const int BOTTOMLESS = -(1 << 30); // the top of a cell that is off the map
const float SPREAD_SPARE = 1.05;
const float NEAR_MISS_PX = 0.3;   // the rays must see crests that they pass this closely, for edges.frag
const float WIDTH_IN_RADII = 2.1; // of the narrowest cell that still has room for the cone

// In quanta.
int top_of(ivec2 cell, int level)
{
    ivec2 kept = kept_on_map(cell, level);
    uint pair = texelFetch(u_pyramid, level_texel(kept, level), 0).r;
    int top = int(pair >> (HEIGHT_BITS * (cell.y & 1)) & HEIGHT_MASK);
    return kept == cell ? top : BOTTOMLESS;
}

// A quad is the two by two cells whose middle is nearest to a point. It is known by its first cell.
ivec2 quad_around(vec2 point, int level)
{
    int half_cell = 1 << level >> 1;
    return (ivec2(floor(point)) + u_eye_cell - half_cell) >> level;
}

int top_of_quad(ivec2 quad, int level)
{
    int first_row = max(top_of(quad, level), top_of(quad + ivec2(1, 0), level));
    int second_row = max(top_of(quad + ivec2(0, 1), level), top_of(quad + ivec2(1, 1), level));
    return max(first_row, second_row);
}

// How far the cone goes before its rim touches one of the quad's sides.
float distance_in_quad(ivec2 quad, int level, vec2 at, vec2 rate, vec2 radius, vec2 widening)
{
    vec2 low = vec2(quad * (1 << level) - u_eye_cell);
    vec2 high = low + float(2 << level);
    vec2 to_high = (high - at - radius) / max(widening + rate, TINY);
    vec2 to_low = (at - low - radius) / max(widening - rate, TINY);
    vec2 to_side = min(to_high, to_low);
    return fast_min(to_side.x, to_side.y);
}

// The half angle of the cone that holds a block's rays.
float spread_of_block(vec2 centre_px, vec3 axis)
{
    const float TO_CORNER_PX = 0.5 * float(BLOCK_PX - 1);
    float spread = 0.0;
    for (int corner = 0; corner < 4; corner++) {
        vec2 signs = vec2(2 * (corner & 1) - 1, (corner & 2) - 1);
        spread = max(spread, distance(axis, camera_ray(centre_px + TO_CORNER_PX * signs)));
    }
    return spread * SPREAD_SPARE;
}

// NO_HIT if the whole cone clears the terrain.
float free_range(Track axis, float spread, out int steps)
{
    float droop = spread + NEAR_MISS_PX * u_pixel_rad; // of the cone's underside, against its axis
    float least_bend = axis.square.z * (1.0 - 2.0 * spread);
    float end = range_to_clear(axis.linear.z - droop, least_bend);
    vec2 widening = spread * u_cells_per_m;

    float range = 0.0;
    int level = min(FIRST_LEVEL, u_top_level);
    for (steps = 0;; steps++) {
        vec3 at = track_at(axis, range);
        vec3 rate = track_rate(axis, range);
        ivec2 quad = quad_around(at.xy, level);
        float to_side = distance_in_quad(quad, level, at.xy, rate.xy, widening * range, widening);
        float across = fast_min(to_side, longest_step(range));
        float clearance = at.z - droop * range - BASE_M - float(top_of_quad(quad, level)) * QUANTUM_M;
        float to_top = distance_to_sink(clearance, droop - rate.z);

        bool clear = clearance > 0.0 && to_top >= across;
        range += fast_min(across, to_top);
        level = clear ? min(level + 1, u_top_level) : level - 1;

        bool too_wide = WIDTH_IN_RADII * max(widening.x, widening.y) * range > float(1 << level);
        if (level < 1 || too_wide || !(range < end) || steps == MOST_STEPS)
            break;
    }
    return range < end ? range : NO_HIT;
}

void main()
{
    vec2 centre_px = gl_FragCoord.xy * float(BLOCK_PX);
    vec3 axis = camera_ray(centre_px);
    int steps;
    float start = free_range(track_of(axis), spread_of_block(centre_px, axis), steps);
#ifdef COUNT_STEPS
    o_start = floatBitsToUint(float(steps));
#else
    o_start = floatBitsToUint(start);
#endif
}
