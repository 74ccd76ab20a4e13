#include "vissys/hosts/cigi/coordinates.h"

#include "vissys/hosts/host_state.h"

bool cigi_check_point(struct host_counters *counters, int packet_id, struct cigi_point point)
{
    struct vec3 at = point.at;
    if (point.entity_id == CIGI_NO_ID)
        return (fabs(at.x) <= 90.0 && fabs(at.y) <= 360.0 && at.z >= HOST_LOWEST_M &&
                at.z <= HOST_FURTHEST_M) ||
               counters_reject(counters, REJECT_VALUE,
                               "packet %d: latitude %g, longitude %g and altitude %g are no place on Earth",
                               packet_id, at.x, at.y, at.z);
    return vec3_length(at) <= HOST_FURTHEST_M ||
           counters_reject(counters, REJECT_VALUE, "packet %d: an offset is longer than %g m", packet_id,
                           HOST_FURTHEST_M);
}

/* The slope's axes keep the heading as seen from above; pitch and roll are added to them. */
static struct mat3 enu_from_conformal(struct angles attitude, struct vec3 normal)
{
    struct vec3 ahead = vec3(sin(attitude.yaw_rad), cos(attitude.yaw_rad), 0.0);
    ahead.z = -vec3_dot(ahead, normal) / normal.z;
    ahead = vec3_normalize(ahead);
    return mat3_mul((struct mat3){vec3_cross(ahead, normal), ahead, normal},
                    mat3_from_angles((struct angles){0.0, attitude.pitch_rad, attitude.roll_rad}));
}

struct pose cigi_position_pose(const struct cigi_entity_position *position, const struct terrain *terrain)
{
    struct angles attitude = position->attitude;
    if (position->parent_id != CIGI_NO_ID)
        return (struct pose){ecef_moved((struct ecef){0, 0, 0}, cigi_swap_axes(position->at)),
                             quat_from_mat3(mat3_from_angles(attitude))};
    struct geodetic place = cigi_geodetic(position->at);
    struct terrain_point ground;
    if (position->clamp != CIGI_NO_CLAMP && terrain_at(terrain, place, &ground)) {
        place.alt_m += ground.height_m;
        if (position->clamp == CIGI_CONFORMAL)
            attitude = angles_from_mat3(enu_from_conformal(attitude, ground.normal_enu));
    }
    return pose_from_geodetic(place, attitude);
}

/* Along the meridian and the parallel, so that level flight follows the Earth's curve. */
static struct vec3 travel(struct vec3 at, struct vec3 enu_m)
{
    struct geodetic next =
        geodetic_from_ecef(ecef_from_tangent(cigi_geodetic(at), vec3(enu_m.x, enu_m.y, 0.0)));
    next.alt_m = clamp(at.z + enu_m.z, HOST_LOWEST_M, HOST_FURTHEST_M);
    return cigi_from_geodetic(next);
}

struct cigi_entity_position cigi_position_after(struct cigi_entity_position position,
                                                const struct cigi_rates *rates, double interval_s)
{
    struct vec3 step_m = vec3_scale(cigi_swap_axes(rates->velocity_m_s), interval_s);
    struct angles rate = rates->turn_per_s;
    if (rates->in_body_axes) {
        struct vec3 half_turn =
            vec3_scale(vec3(rate.pitch_rad, rate.roll_rad, -rate.yaw_rad), interval_s / 2);
        struct mat3 half = mat3_from_quat(quat_from_turn(half_turn));
        struct mat3 midway = mat3_mul(mat3_from_angles(position.attitude), half);
        step_m = mat3_apply(midway, step_m);
        position.attitude = angles_from_mat3(mat3_mul(midway, half));
    } else {
        position.attitude.yaw_rad += rate.yaw_rad * interval_s;
        position.attitude.pitch_rad += rate.pitch_rad * interval_s;
        position.attitude.roll_rad += rate.roll_rad * interval_s;
    }
    if (position.parent_id == CIGI_NO_ID)
        position.at = travel(position.at, step_m);
    else
        position.at = vec3_add(position.at, cigi_swap_axes(step_m));
    return position;
}
