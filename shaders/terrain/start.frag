// For each block of pixels, a range before which none of its rays can meet the ground. The cone around them
// goes down the maximum mipmap until it is as wide as the cells, testing the four cells around it at each step.
// variant: BLOCK_PX=8
#include "common/camera.glsl"
#include "terrain/pyramid.glsl"

uniform vec2 u_cells_per_m; // the most anywhere in sight

out uint o_start;

// In the texture's own steps.
int top_of(ivec2 cell, int level)
{
    ivec2 kept = kept_on_map(cell, level);
    uint pair = texelFetch(u_pyramid, level_texel(kept, level), 0).r;
    return kept == cell ? int(pair >> (16 * (cell.y & 1)) & 0xffffu) : -(1 << 30);
}

void main()
{
    vec2 centre = gl_FragCoord.xy * float(BLOCK_PX);
    vec3 ray = camera_ray(centre);
    float spread = 0.0, half_block = 0.5 * float(BLOCK_PX - 1);
    for (int corner = 0; corner < 4; corner++)
        spread = max(spread, distance(ray, camera_ray(centre + half_block * vec2(2 * (corner & 1) - 1, (corner & 2) - 1))));
    spread *= 1.05;
    float droop = spread + 0.3 * u_pixel_rad; // near misses matter too

    Track track = track_of(ray);
    vec2 widening = spread * u_cells_per_m;
    float range = 0.0, end = range_to_clear(track.linear.z - droop, track.square.z * (1.0 - 2.0 * spread));
    int level = min(3, u_top_level), steps = 0;
    for (;; steps++) {
        vec2 radius = widening * range;
        vec3 at = track_at(track, range), rate = track_rate(track, range);
        ivec2 cell = (ivec2(floor(at.xy)) + u_eye_cell - (1 << level >> 1)) >> level;
        int top = max(max(top_of(cell, level), top_of(cell + ivec2(1, 0), level)),
                      max(top_of(cell + ivec2(0, 1), level), top_of(cell + 1, level)));

        vec2 low = vec2(cell * (1 << level) - u_eye_cell), high = low + float(2 << level);
        vec2 exits = min((high - at.xy - radius) / max(widening + rate.xy, 1e-12),
                         (at.xy - low - radius) / max(widening - rate.xy, 1e-12));
        float across = least(least(exits.x, exits.y), longest_step(range));
        float clearance = at.z - droop * range - u_height_scale.y - float(top) * u_height_scale.x;
        float to_top = most(clearance, 0.0) * (1.0 / most(droop - rate.z, 1e-12));
        bool clear = clearance > 0.0 && to_top >= across;
        range += least(across, to_top);
        level = clear ? min(level + 1, u_top_level) : level - 1;
        if (level < 1 || 2.1 * max(widening.x, widening.y) * range > float(1 << level) || !(range < end) || steps == 200)
            break;
    }
#ifdef COUNT_STEPS
    o_start = floatBitsToUint(float(steps));
#else
    o_start = floatBitsToUint(range < end ? range : NOTHING);
#endif
}
