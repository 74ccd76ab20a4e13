/* Second-degree functions of space, the affine maps that place them, and the boxes that bound them. */
#pragma once

#include "vissys/base/vec.h"

struct affine {
    struct mat3 linear;
    struct vec3 offset;
};

#define AFFINE_IDENTITY ((struct affine){MAT3_IDENTITY, {0, 0, 0}})

static inline struct vec3 affine_apply(const struct affine *map, struct vec3 point)
{
    return vec3_add(mat3_apply(map->linear, point), map->offset);
}

static inline struct affine affine_scaling(struct vec3 factors)
{
    return (struct affine){.linear = {{factors.x, 0, 0}, {0, factors.y, 0}, {0, 0, factors.z}}};
}

static inline struct vec3 vec3_times(struct vec3 a, struct vec3 b)
{
    return vec3(a.x * b.x, a.y * b.y, a.z * b.z);
}

static inline struct vec3 vec3_abs(struct vec3 a)
{
    return vec3(fabs(a.x), fabs(a.y), fabs(a.z));
}

static inline struct vec3 vec3_reciprocal(struct vec3 a)
{
    return vec3(1.0 / a.x, 1.0 / a.y, 1.0 / a.z);
}

/* First b, then a. */
struct affine affine_mul(struct affine a, struct affine b);
struct affine affine_inverse(struct affine map);

/* A box is the cube from -1 to 1 under an affine map, so it may be turned and sheared. */
struct vec3 box_corner(const struct affine *box, int index);
/* The distance from a point to the furthest corner. */
double box_reach(const struct affine *box, struct vec3 from);
double box_volume(const struct affine *box);

/* A x² + B y² + C z² + D xy + E xz + F yz + G x + H y + I z + K */
struct quadric {
    struct vec3 squares, products, linear;
    double constant;
};

double quadric_value(const struct quadric *quadric, struct vec3 point);
struct vec3 quadric_gradient(const struct quadric *quadric, struct vec3 point);
/* The second-degree terms alone: along a ray, the factor of t². */
double quadric_bend(const struct quadric *quadric, struct vec3 direction);

/* The same function for coordinates that count in `unit`s, and the function moved by an offset. */
struct quadric quadric_in_units(struct quadric quadric, struct vec3 unit);
struct quadric quadric_moved(struct quadric quadric, struct vec3 offset);
