// Casts each pixel's ray through the maximum mipmap (Vyatkin et al.; Tevs, Ihrke and Seidel 2008), and meets
// a leaf's bilinear patch in closed form.
// variant: BLOCK_PX=8
// variant: BLOCK_PX=8 COUNT_STEPS
#include "common/camera.glsl"
#include "terrain/pyramid.glsl"
#include "terrain/hit.glsl"

uniform usampler2D u_start;
uniform vec2 u_levels; // of the water and of the plain past the edge, above the eye

out uint o_hit;

const int MOST_STEPS = 30000; // more than a diagonal of the largest map has leaves
const float NEAREST = 0.05;

// Where a ray from above comes down to a level surface.
float range_to_level(Track track, float level)
{
    float discriminant = track.linear.z * track.linear.z + 4.0 * track.square.z * level;
    float range = -2.0 * level / (sqrt(max(discriminant, 0.0)) - track.linear.z);
    return level < 0.0 && discriminant > 0.0 && track.linear.z < 0.0 ? range : NOTHING;
}

int steps = 0;
float miss = NOTHING; // the least angle by which the ray has cleared a crest

// Leaves and the cells above them share one loop without branches, so that rays side by side never wait for
// each other to reach a leaf. A ray that is already below a leaf's surface has hit it: there are no pinholes.
float range_to_ground(Track track, float range, float end)
{
    int level = 0;
    float per_metre = 1.0 / u_height_scale.x; // heights count in the texture's own steps here
    float margin = u_pixel_rad * per_metre; // so that a near miss comes down to the leaves
    vec3 gap; // between ray and patch, as a polynomial in the distance gone in the leaf
    bool hit;
    for (;;) {
        vec3 at = track_at(track, range), rate = track_rate(track, range);
        vec2 corner = floor(at.xy), inside = at.xy - corner;
        ivec2 cell = (ivec2(corner) + u_eye_cell) >> level, kept = kept_on_map(cell, level);
        ivec2 texel = level_texel(kept, level);
        uvec2 pairs = uvec2(texelFetch(u_pyramid, texel, 0).r, texelFetch(u_pyramid, texel + ivec2(1, 0), 0).r);
        ivec4 posts = ivec4(pairs & 0xffffu, pairs >> 16);
        bool is_leaf = level == 0, present = kept == cell;

        // A step ends a hair inside the next cell, so the ray cannot stall on a border.
        bvec2 forward = greaterThanEqual(rate.xy, vec2(0.0));
        ivec2 edge = ((cell + ivec2(forward)) << level) - u_eye_cell;
        vec2 exits = (abs(vec2(edge) - at.xy) + (2e-5 + 1e-6 * abs(at.xy))) * (1.0 / (abs(rate.xy) + 1e-12));
        float across = least(least(exits.x, longest_step(range)), exits.y);
        float height = (at.z - u_height_scale.y) * per_metre, climb = rate.z * per_metre;

        vec3 shape = vec3(posts.yz - posts.x, (posts.x - posts.y) + (posts.w - posts.z));
        vec2 twist = shape.z * inside.yx;
        gap = vec3(height - float(posts.x) - (dot(shape.xy, inside) + twist.x * inside.x),
                   climb - dot(shape.xy + twist, rate.xy), track.square.z * per_metre - shape.z * (rate.x * rate.y));
        bool turns = gap.y < 0.0 && gap.y + gap.z * (2.0 * across) > 0.0, dips = turns && gap.y * gap.y > 4.0 * gap.z * gap.x;
        hit = is_leaf && present && (gap.x <= 0.0 || gap.x + across * gap.y + gap.z * (across * across) <= 0.0 || dips);

        ivec4 own = is_leaf ? posts : (cell.y & 1) == 0 ? ivec4(posts.x) : ivec4(posts.z);
        float clearance = height - margin * range - float(max(max(own.x, own.y), max(own.z, own.w)));
        float to_top = most(clearance, 0.0) * (1.0 / most(margin - climb, 1e-12));
        bool clear = !present || (clearance > 0.0 && to_top >= across);
        bool leaves_parent = exits.x < exits.y ? ((cell.x & 1) == 1) == forward.x : ((cell.y & 1) == 1) == forward.y;
        float to_turn = turns ? -0.5 * gap.y / gap.z : 0.0, lowest = gap.x + 0.5 * gap.y * to_turn;
        if (is_leaf && present && (turns || gap.y > 0.0) && lowest > 0.0)
            miss = least(miss, lowest * (u_height_scale.x / (range + to_turn)));
        float next = range + (clear || is_leaf ? across : to_top);
        if (hit || !(next < end) || ++steps == MOST_STEPS)
            break;
        range = next;
        bool roomy = !present || to_top > 4.0 * across; // or else it would only come down again
        level = clamp(level + (clear ? int(leaves_parent && roomy) : -1), 0, u_top_level);
    }
    float root = sqrt(max(gap.y * gap.y - 4.0 * gap.z * gap.x, 0.0));
    return hit && range < end ? range + 2.0 * max(gap.x, 0.0) / max(root - gap.y, 1e-12) : steps == MOST_STEPS ? range : NOTHING;
}

void main()
{
    Track track = track_of(camera_ray(gl_FragCoord.xy));
    float start = uintBitsToFloat(texelFetch(u_start, ivec2(gl_FragCoord.xy * (1.0 / float(BLOCK_PX))), 0).r);
    float water = range_to_level(track, u_levels.x), plain = range_to_level(track, u_levels.y);
    // Water past the edge hides nothing, since it only stands in for what we do not know.
    bool water_on_map = on_map(ivec2(floor(track_at(track, min(water, u_furthest)).xy)) + u_eye_cell);
    water = u_levels.x >= 0.0 ? 0.0 : water_on_map ? water : NOTHING;

    float ground = range_to_ground(track, min(start, u_furthest), min(range_to_clear(track.linear.z - u_pixel_rad, track.square.z), water));
    float level = min(water, plain < NOTHING && ground == NOTHING ? plain : NOTHING);
    // Ground at the water's own level is sea, as elevation files mark it.
    bool dry = ground < level && track_at(track, ground).z > u_levels.x + 0.01 + 2e-6 * ground;
    float range = max(min(ground, level), NEAREST);
    // A ray that got past the horizon of the water or the plain has cleared that too.
    float over_horizon = track.linear.z + 2.0 * sqrt(max(-track.square.z * u_levels.y, 0.0));
    miss = over_horizon > 0.0 && range * range * track.square.z > -u_levels.y ? least(miss, over_horizon) : miss;
#ifdef COUNT_STEPS
    o_hit = floatBitsToUint(float(steps + 1));
#else
    o_hit = pack_hit(Hit(range == NOTHING ? 0.0 : dry ? 1.0 / range : -1.0 / range, miss / u_pixel_rad));
#endif
}
