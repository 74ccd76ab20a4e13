#include "vissys/base/pose.h"

struct pose pose_from_geodetic(struct geodetic place, struct angles attitude)
{
    struct mat3 ecef_from_body = mat3_mul(ecef_from_enu_at(place), mat3_from_angles(attitude));
    return (struct pose){ecef_from_geodetic(place), quat_from_mat3(ecef_from_body)};
}

struct angles pose_attitude(struct pose pose)
{
    struct mat3 enu_from_ecef = mat3_transpose(ecef_from_enu_at(geodetic_from_ecef(pose.position)));
    return angles_from_mat3(mat3_mul(enu_from_ecef, mat3_from_quat(pose.ecef_from_body)));
}

struct ecef pose_point(struct pose pose, struct vec3 body_m)
{
    return ecef_moved(pose.position, mat3_apply(mat3_from_quat(pose.ecef_from_body), body_m));
}

struct pose pose_carried(struct pose pose, struct pose carrier_from, struct pose carrier_to)
{
    struct quat turn = quat_mul(carrier_to.ecef_from_body, quat_inverse(carrier_from.ecef_from_body));
    struct vec3 offset_m =
        mat3_apply(mat3_from_quat(turn), ecef_offset(carrier_from.position, pose.position));
    return (struct pose){ecef_moved(carrier_to.position, offset_m), quat_mul(turn, pose.ecef_from_body)};
}

struct motion motion_between(struct pose from, struct pose to, double interval_s)
{
    struct vec3 turn = turn_from_quat(quat_mul(to.ecef_from_body, quat_inverse(from.ecef_from_body)));
    return (struct motion){from, vec3_scale(ecef_offset(from.position, to.position), 1.0 / interval_s),
                           vec3_scale(turn, 1.0 / interval_s)};
}

struct motion motion_extrapolate(struct motion motion, double interval_s)
{
    struct quat turned = quat_from_turn(vec3_scale(motion.turn_rad_s, interval_s));
    motion.pose.position = ecef_moved(motion.pose.position, vec3_scale(motion.velocity_m_s, interval_s));
    motion.pose.ecef_from_body = quat_mul(turned, motion.pose.ecef_from_body);
    return motion;
}
