#include "vissys/base/vec.h"

struct mat3 mat3_from_angles(struct angles angles)
{
    double sy = sin(angles.yaw_rad), cy = cos(angles.yaw_rad);
    double sp = sin(angles.pitch_rad), cp = cos(angles.pitch_rad);
    double sr = sin(angles.roll_rad), cr = cos(angles.roll_rad);
    struct mat3 yaw = {{cy, -sy, 0}, {sy, cy, 0}, {0, 0, 1}};
    struct mat3 pitch = {{1, 0, 0}, {0, cp, sp}, {0, -sp, cp}};
    struct mat3 roll = {{cr, 0, -sr}, {0, 1, 0}, {sr, 0, cr}};
    return mat3_mul(yaw, mat3_mul(pitch, roll));
}

struct angles angles_from_mat3(struct mat3 rotation)
{
    double level = hypot(rotation.y.x, rotation.y.y);
    double pitch_rad = atan2(rotation.y.z, level);
    if (level < 1e-9) /* straight up or down, where yaw and roll are one turn */
        return (struct angles){atan2(-rotation.x.y, rotation.x.x), pitch_rad, 0.0};
    return (struct angles){atan2(rotation.y.x, rotation.y.y), pitch_rad, atan2(-rotation.x.z, rotation.z.z)};
}

static struct quat quat_normalize(struct quat q)
{
    double scale = 1.0 / sqrt(q.w * q.w + vec3_dot(q.v, q.v));
    return (struct quat){q.w * scale, vec3_scale(q.v, scale)};
}

struct quat quat_from_mat3(struct mat3 rotation)
{
    /* Four multiples of the answer; the one with the largest diagonal term is the best conditioned. */
    struct vec3 x = rotation.x, y = rotation.y, z = rotation.z;
    double trace = x.x + y.y + z.z;
    if (trace > 0.0)
        return quat_normalize((struct quat){1.0 + trace, {y.z - z.y, z.x - x.z, x.y - y.x}});
    if (x.x >= y.y && x.x >= z.z)
        return quat_normalize((struct quat){y.z - z.y, {1.0 + 2.0 * x.x - trace, x.y + y.x, z.x + x.z}});
    if (y.y >= z.z)
        return quat_normalize((struct quat){z.x - x.z, {x.y + y.x, 1.0 + 2.0 * y.y - trace, y.z + z.y}});
    return quat_normalize((struct quat){x.y - y.x, {z.x + x.z, y.z + z.y, 1.0 + 2.0 * z.z - trace}});
}

static struct vec3 quat_apply(struct quat q, struct vec3 a)
{
    struct vec3 twice = vec3_scale(vec3_cross(q.v, a), 2.0);
    return vec3_add(vec3_along(a, twice, q.w), vec3_cross(q.v, twice));
}

struct mat3 mat3_from_quat(struct quat rotation)
{
    return (struct mat3){quat_apply(rotation, vec3(1, 0, 0)), quat_apply(rotation, vec3(0, 1, 0)),
                         quat_apply(rotation, vec3(0, 0, 1))};
}

struct quat quat_mul(struct quat a, struct quat b)
{
    struct vec3 v = vec3_along(vec3_along(vec3_cross(a.v, b.v), b.v, a.w), a.v, b.w);
    return quat_normalize((struct quat){a.w * b.w - vec3_dot(a.v, b.v), v});
}

struct quat quat_inverse(struct quat rotation)
{
    return (struct quat){rotation.w, vec3_scale(rotation.v, -1.0)};
}

struct quat quat_from_turn(struct vec3 turn)
{
    double half_rad = vec3_length(turn) / 2.0;
    return (struct quat){cos(half_rad), vec3_scale(vec3_normalize(turn), sin(half_rad))};
}

struct vec3 turn_from_quat(struct quat rotation)
{
    double angle_rad = 2.0 * atan2(vec3_length(rotation.v), fabs(rotation.w));
    return vec3_scale(vec3_normalize(rotation.v), copysign(angle_rad, rotation.w));
}
