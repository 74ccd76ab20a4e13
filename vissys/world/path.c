#include "vissys/world/path.h"

#include "vissys/base/memory.h"

static bool loops(const struct path *path)
{
    struct motion gap = motion_between(path->keys[0].pose, path->keys[path->key_count - 1].pose, 1.0);
    return path->key_count > 2 && vec3_length(gap.velocity_m_s) < 0.01 && vec3_length(gap.turn_rad_s) < 1e-4;
}

/* The steady motion from key `index` to the next. */
static struct motion leg(const struct path *path, int index, double *out_duration_s)
{
    const struct path_key *key = &path->keys[index];
    *out_duration_s = key[1].time_s - key[0].time_s;
    return motion_between(key[0].pose, key[1].pose, *out_duration_s);
}

/* Never faster than three times the slower leg (Fritsch and Carlson 1980), so a pause is not overshot. */
static struct vec3 joining_rate(struct vec3 before, struct vec3 after, double share)
{
    struct vec3 rate = vec3_lerp(before, after, share);
    double limit = 3.0 * fmin(vec3_length(before), vec3_length(after));
    return vec3_length(rate) > limit ? vec3_scale(vec3_normalize(rate), limit) : rate;
}

/* The rates at a key are those of the parabola through it and its neighbours. */
static struct motion at_key(const struct path *path, int index)
{
    int legs = path->key_count - 1, before = index - 1, after = index;
    if (index == 0)
        before = loops(path) ? legs - 1 : 0;
    if (index == legs)
        after = loops(path) ? 0 : legs - 1;
    if (path->keys[before + 1].jump)
        before = after;
    if (path->keys[after + 1].jump)
        after = before;
    double before_s, after_s;
    struct motion in = leg(path, before, &before_s), out = leg(path, after, &after_s);
    double share = before_s / (before_s + after_s);
    return (struct motion){path->keys[index].pose, joining_rate(in.velocity_m_s, out.velocity_m_s, share),
                           joining_rate(in.turn_rad_s, out.turn_rad_s, share)};
}

/* The cubic that starts at 0 with one rate, and reaches mean * duration with the other. */
static struct vec3 hermite(struct vec3 start_rate, struct vec3 mean_rate, struct vec3 end_rate,
                           double duration_s, double t, struct vec3 *out_rate)
{
    struct vec3 lead = vec3_sub(start_rate, mean_rate), lag = vec3_sub(end_rate, mean_rate);
    *out_rate = vec3_along(vec3_along(mean_rate, lead, (1 - t) * (1 - 3 * t)), lag, t * (3 * t - 2));
    return vec3_scale(vec3_along(vec3_along(mean_rate, lead, (1 - t) * (1 - t)), lag, t * (t - 1)),
                      t * duration_s);
}

static double time_in_lap(const struct path *path, double time_s)
{
    double first_s = path->keys[0].time_s, last_s = path->keys[path->key_count - 1].time_s;
    return time_s >= last_s && loops(path) ? first_s + fmod(time_s - first_s, last_s - first_s) : time_s;
}

/* The last key that is not after the time, or else the first. */
static int key_before(const struct path *path, double time_s)
{
    int index = 0;
    for (int end = path->key_count; end - index > 1;) {
        int middle = (index + end) / 2;
        if (path->keys[middle].time_s <= time_s)
            index = middle;
        else
            end = middle;
    }
    return index;
}

uint32_t path_cut(const struct path *path, double time_s)
{
    int index = key_before(path, time_in_lap(path, time_s));
    while (index > 0 && !path->keys[index].jump)
        index--;
    return (uint32_t)index;
}

struct motion path_at(const struct path *path, double time_s)
{
    time_s = time_in_lap(path, time_s);
    int index = key_before(path, time_s);
    if (time_s < path->keys[0].time_s || index == path->key_count - 1 || path->keys[index + 1].jump)
        return (struct motion){.pose = path->keys[index].pose};

    double duration_s;
    struct motion mean = leg(path, index, &duration_s), from = at_key(path, index),
                  to = at_key(path, index + 1);
    double t = (time_s - path->keys[index].time_s) / duration_s;
    struct motion now;
    struct vec3 moved =
        hermite(from.velocity_m_s, mean.velocity_m_s, to.velocity_m_s, duration_s, t, &now.velocity_m_s);
    struct vec3 turned =
        hermite(from.turn_rad_s, mean.turn_rad_s, to.turn_rad_s, duration_s, t, &now.turn_rad_s);
    now.pose = (struct pose){ecef_moved(from.pose.position, moved),
                             quat_mul(quat_from_turn(turned), from.pose.ecef_from_body)};
    return now;
}
