// For each block of pixels, a range before which none of its rays can meet the ground. The cone around them
// goes down the maximum mipmap until it is as wide as the cells, testing the four cells around it at each step.
// variant: BLOCK_PX=8
#include "camera.glsl"
#include "pack.glsl"
#include "pyramid.glsl"

uniform vec2 u_cells_per_m; // the most anywhere in sight

out vec4 o_start;

float top_of(ivec2 cell, int level)
{
    ivec2 last = (u_cells - 1) >> level;
    uint pair = texelFetch(u_pyramid, level_texel(clamp(cell, ivec2(0), last), level), 0).r;
    float top = float(int((cell.y & 1) == 0 ? pair & 0xffffu : pair >> 16)) * u_height_scale.x + u_height_scale.y;
    return all(lessThanEqual(uvec2(cell), uvec2(last))) ? top : -NOTHING;
}

void main()
{
    vec2 centre = gl_FragCoord.xy * float(BLOCK_PX);
    vec3 ray = camera_ray(centre);
    float spread = 0.0, half_block = 0.5 * float(BLOCK_PX - 1);
    for (int corner = 0; corner < 4; corner++)
        spread = max(spread, distance(ray, camera_ray(centre + half_block * vec2(2 * (corner & 1) - 1, (corner & 2) - 1))));
    spread *= 1.05;

    Track track = track_of(ray);
    vec2 widening = spread * u_cells_per_m;
    float range = 0.0, end = range_to_clear(track.linear.z - spread, track.square.z * (1.0 - 2.0 * spread));
    int level = min(3, u_top_level), steps = 0;
    for (; steps < 200 && range < end; steps++) {
        vec2 radius = widening * range;
        if (level < 1 || 2.5 * max(radius.x, radius.y) > float(1 << level))
            break;
        vec3 at = track_at(track, range), rate = track_rate(track, range);
        ivec2 cell = (ivec2(floor(at.xy)) + u_eye_cell - (1 << (level - 1))) >> level;
        float top = max(max(top_of(cell, level), top_of(cell + ivec2(1, 0), level)),
                        max(top_of(cell + ivec2(0, 1), level), top_of(cell + 1, level)));

        vec2 low = vec2(cell * (1 << level) - u_eye_cell), high = low + float(2 << level);
        vec2 exits = min((high - at.xy - radius) / max(widening + rate.xy, 1e-12),
                         (at.xy - low - radius) / max(widening - rate.xy, 1e-12));
        float across = min(min(exits.x, exits.y), longest_step(range));
        float clearance = at.z - spread * range - top, to_top = clearance / max(spread - rate.z, 1e-12);
        bool clear = clearance > 0.0 && to_top >= across;
        range += clear ? across : max(to_top, 0.0);
        level = clear ? min(level + 1, u_top_level) : level - 1;
    }
#ifdef COUNT_STEPS
    o_start = pack_float(float(steps));
#else
    o_start = pack_float(range < end ? range : NOTHING);
#endif
}
