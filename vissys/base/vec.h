/* Vectors and rotations in double precision. A rotation is named for what it does: rig_from_view. */
#pragma once

#include <math.h>
#include <stdbool.h>

struct vec2 {
    double x, y;
};

struct vec3 {
    double x, y, z;
};

/* Its columns: where the x, y and z axes go. */
struct mat3 {
    struct vec3 x, y, z;
};

struct quat {
    double w;
    struct vec3 v;
};

/* Yaw to the right, pitch upward, roll right side down, in that order about the turned axes. */
struct angles {
    double yaw_rad, pitch_rad, roll_rad;
};

#define MAT3_IDENTITY ((struct mat3){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}})
#define QUAT_IDENTITY ((struct quat){1, {0, 0, 0}})

static inline double rad_from_deg(double degrees)
{
    return degrees * (M_PI / 180.0);
}

static inline double deg_from_rad(double radians)
{
    return radians * (180.0 / M_PI);
}

static inline double clamp(double value, double low, double high)
{
    return value > low ? (value < high ? value : high) : low; /* NaN becomes low */
}

static inline int clamp_int(int value, int low, int high)
{
    return value > low ? (value < high ? value : high) : low;
}

static inline double lerp(double from, double to, double share)
{
    return from + (to - from) * share;
}

static inline double smoothstep(double low, double high, double value)
{
    double t = clamp((value - low) / (high - low), 0.0, 1.0);
    return t * t * (3.0 - 2.0 * t);
}

static inline double round_to(double value, int decimals)
{
    double scale = pow(10.0, decimals);
    return round(value * scale) / scale;
}

static inline struct vec3 vec3(double x, double y, double z)
{
    return (struct vec3){x, y, z};
}

static inline struct vec3 vec3_add(struct vec3 a, struct vec3 b)
{
    return vec3(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline struct vec3 vec3_sub(struct vec3 a, struct vec3 b)
{
    return vec3(a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline struct vec3 vec3_scale(struct vec3 a, double factor)
{
    return vec3(a.x * factor, a.y * factor, a.z * factor);
}

/* origin + direction * distance */
static inline struct vec3 vec3_along(struct vec3 origin, struct vec3 direction, double distance)
{
    return vec3_add(origin, vec3_scale(direction, distance));
}

static inline struct vec3 vec3_lerp(struct vec3 from, struct vec3 to, double share)
{
    return vec3_along(from, vec3_sub(to, from), share);
}

static inline double vec3_dot(struct vec3 a, struct vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline struct vec3 vec3_cross(struct vec3 a, struct vec3 b)
{
    return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline double vec3_length(struct vec3 a)
{
    return sqrt(vec3_dot(a, a));
}

/* Zero stays zero. */
static inline struct vec3 vec3_normalize(struct vec3 a)
{
    double length = vec3_length(a);
    return length > 0.0 ? vec3_scale(a, 1.0 / length) : a;
}

static inline double vec3_angle_rad(struct vec3 a, struct vec3 b)
{
    return atan2(vec3_length(vec3_cross(a, b)), vec3_dot(a, b));
}

static inline struct vec3 vec3_min(struct vec3 a, struct vec3 b)
{
    return vec3(a.x < b.x ? a.x : b.x, a.y < b.y ? a.y : b.y, a.z < b.z ? a.z : b.z);
}

static inline struct vec3 vec3_max(struct vec3 a, struct vec3 b)
{
    return vec3(a.x > b.x ? a.x : b.x, a.y > b.y ? a.y : b.y, a.z > b.z ? a.z : b.z);
}

static inline void vec3_store(float out[3], struct vec3 value)
{
    out[0] = (float)value.x;
    out[1] = (float)value.y;
    out[2] = (float)value.z;
}

/* Twice a triangle's, positive if it runs anticlockwise. */
static inline double vec2_area(struct vec2 a, struct vec2 b, struct vec2 c)
{
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/* Azimuth to the right of y, and elevation towards z. */
static inline struct vec3 direction_from_degrees(double azimuth_deg, double elevation_deg)
{
    double azimuth_rad = rad_from_deg(azimuth_deg), elevation_rad = rad_from_deg(elevation_deg);
    return vec3(sin(azimuth_rad) * cos(elevation_rad), cos(azimuth_rad) * cos(elevation_rad),
                sin(elevation_rad));
}

static inline bool vec3_is_finite(struct vec3 a)
{
    return isfinite(a.x) && isfinite(a.y) && isfinite(a.z);
}

static inline struct vec3 mat3_apply(struct mat3 m, struct vec3 a)
{
    return vec3_along(vec3_along(vec3_scale(m.x, a.x), m.y, a.y), m.z, a.z);
}

/* The transpose applied: for a rotation, the way back. */
static inline struct vec3 mat3_unapply(struct mat3 m, struct vec3 a)
{
    return vec3(vec3_dot(m.x, a), vec3_dot(m.y, a), vec3_dot(m.z, a));
}

static inline struct mat3 mat3_mul(struct mat3 a, struct mat3 b)
{
    return (struct mat3){mat3_apply(a, b.x), mat3_apply(a, b.y), mat3_apply(a, b.z)};
}

static inline struct mat3 mat3_transpose(struct mat3 m)
{
    return (struct mat3){{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}

/* With x right, y forward and z up: Rz(-yaw) Rx(pitch) Ry(roll). */
struct mat3 mat3_from_angles(struct angles angles);
struct angles angles_from_mat3(struct mat3 rotation);

struct quat quat_from_mat3(struct mat3 rotation);
struct mat3 mat3_from_quat(struct quat rotation);
struct quat quat_mul(struct quat a, struct quat b);
struct quat quat_inverse(struct quat rotation);
/* A turn is an axis times an angle in radians. The way back takes the shorter turn. */
struct quat quat_from_turn(struct vec3 turn);
struct vec3 turn_from_quat(struct quat rotation);
