/* The paths of objects. One that follows the ground, or that steers its object, is resampled here, so that
 * drawing it needs only path_at(). */
#include <stdlib.h>

#include "vissys/config/scene/builder.h"

enum { MAX_KEYS = 1000000, MIN_STEPS_IN_LEG = 8, MAX_STEPS_IN_LEG = 1000 };

static const double GROUND_STEP_M = 10.0, GRAVITY_M_S2 = 9.81, BANK_LEAD_S = 3.0, STEEPEST_BANK_RAD = 1.2;

struct pose pose_on_ground(const struct site *site, struct pose pose, struct json place)
{
    struct geodetic where = geodetic_from_ecef(pose.position);
    struct terrain_point ground;
    if (!terrain_at(site->terrain, where, &ground)) {
        json_fail(place, "lat %.5f, lon %.5f is off the terrain, so there is no ground to stand on",
                  deg_from_rad(where.lat_rad), deg_from_rad(where.lon_rad));
        return pose;
    }
    where.alt_m = ground.height_m;
    double heading_rad = pose_attitude(pose).yaw_rad;
    struct vec3 up = ground.normal_enu;
    struct vec3 forward = vec3_normalize(vec3_cross(up, vec3(cos(heading_rad), -sin(heading_rad), 0)));
    return pose_from_geodetic(where, angles_from_mat3((struct mat3){vec3_cross(forward, up), forward, up}));
}

/* Nose along the way, and banked for the turn ahead. At a standstill it keeps the attitude that it had. */
static struct pose steered(const struct path *path, double time_s, struct angles *attitude)
{
    struct motion now = path_at(path, time_s);
    struct geodetic place = geodetic_from_ecef(now.pose.position);
    struct mat3 ecef_from_enu = ecef_from_enu_at(place);
    struct vec3 velocity = mat3_unapply(ecef_from_enu, now.velocity_m_s);
    struct vec3 later = mat3_unapply(ecef_from_enu, path_at(path, time_s + BANK_LEAD_S).velocity_m_s);
    struct vec3 way = vec3_length(velocity) > 0.01 ? velocity : later;
    double speed_m_s = hypot(way.x, way.y);
    if (speed_m_s > 0.01) {
        double sideways_m_s2 = (way.y * later.x - way.x * later.y) / speed_m_s / BANK_LEAD_S;
        *attitude =
            (struct angles){atan2(way.x, way.y), atan2(way.z, speed_m_s),
                            clamp(atan(sideways_m_s2 / GRAVITY_M_S2), -STEEPEST_BANK_RAD, STEEPEST_BANK_RAD)};
    }
    return pose_from_geodetic(place, *attitude);
}

static bool gives_attitudes(struct json list)
{
    for (struct json at = json_first(list); json_present(at); at = json_next(at))
        if (json_has(at, "heading") || json_has(at, "pitch") || json_has(at, "roll"))
            return true;
    return false;
}

static int steps_after(const struct path *path, int index, bool on_ground, bool steers)
{
    const struct path_key *key = &path->keys[index];
    if (index + 1 == path->key_count || key[1].jump || !(on_ground || steers))
        return 1;
    double length_m = vec3_length(ecef_offset(key[0].pose.position, key[1].pose.position));
    return (int)clamp(on_ground ? length_m / GROUND_STEP_M : 0, MIN_STEPS_IN_LEG, MAX_STEPS_IN_LEG);
}

void read_route(struct scenery_builder *builder, struct json list, bool on_ground, struct object *object)
{
    struct path path = path_read(builder->site, list);
    struct scenery *scenery = &builder->scenery;
    bool steers = !gives_attitudes(list);
    struct angles attitude = {0};
    object->first_key = scenery->keys.count;
    for (int i = 0; i < path.key_count && json_ok(list); i++) {
        const struct path_key *given = &path.keys[i];
        int steps = steps_after(&path, i, on_ground, steers);
        for (int step = 0;
             step < steps && builder_has_room(list, scenery->keys.count, 1, MAX_KEYS, "keys of paths");
             step++) {
            struct path_key *key = list_add(scenery->keys, 1);
            key->time_s = step ? lerp(given[0].time_s, given[1].time_s, (double)step / steps) : given->time_s;
            key->jump = given->jump && step == 0;
            key->pose = steers ? steered(&path, key->time_s, &attitude) : path_at(&path, key->time_s).pose;
            if (on_ground)
                key->pose = pose_on_ground(builder->site, key->pose, list);
        }
    }
    object->key_count = scenery->keys.count - object->first_key;
    free(path.keys);
}
