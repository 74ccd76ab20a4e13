#include "vissys/world/quadric.h"

struct affine affine_mul(struct affine a, struct affine b)
{
    return (struct affine){mat3_mul(a.linear, b.linear), affine_apply(&a, b.offset)};
}

static double determinant(struct mat3 m)
{
    return vec3_dot(m.x, vec3_cross(m.y, m.z));
}

struct affine affine_inverse(struct affine map)
{
    struct mat3 m = map.linear;
    double scale = 1.0 / determinant(m);
    struct mat3 rows = {vec3_scale(vec3_cross(m.y, m.z), scale), vec3_scale(vec3_cross(m.z, m.x), scale),
                        vec3_scale(vec3_cross(m.x, m.y), scale)};
    return (struct affine){mat3_transpose(rows), vec3_scale(mat3_unapply(rows, map.offset), -1.0)};
}

struct vec3 box_corner(const struct affine *box, int index)
{
    return affine_apply(box, vec3(index & 1 ? 1 : -1, index & 2 ? 1 : -1, index & 4 ? 1 : -1));
}

double box_reach(const struct affine *box, struct vec3 from)
{
    double most = 0.0;
    for (int i = 0; i < 8; i++) {
        struct vec3 offset = vec3_sub(box_corner(box, i), from);
        most = fmax(most, vec3_dot(offset, offset));
    }
    return sqrt(most);
}

double box_volume(const struct affine *box)
{
    return 8.0 * fabs(determinant(box->linear));
}

static struct vec3 pairs(struct vec3 p)
{
    return vec3(p.x * p.y, p.x * p.z, p.y * p.z);
}

double quadric_bend(const struct quadric *quadric, struct vec3 direction)
{
    return vec3_dot(quadric->squares, vec3_times(direction, direction)) +
           vec3_dot(quadric->products, pairs(direction));
}

double quadric_value(const struct quadric *quadric, struct vec3 point)
{
    return quadric_bend(quadric, point) + vec3_dot(quadric->linear, point) + quadric->constant;
}

struct vec3 quadric_gradient(const struct quadric *quadric, struct vec3 point)
{
    struct vec3 p = point, m = quadric->products;
    struct vec3 mixed = vec3(m.x * p.y + m.y * p.z, m.x * p.x + m.z * p.z, m.y * p.x + m.z * p.y);
    return vec3_along(vec3_add(mixed, quadric->linear), vec3_times(quadric->squares, p), 2.0);
}

struct quadric quadric_in_units(struct quadric quadric, struct vec3 unit)
{
    return (struct quadric){vec3_times(quadric.squares, vec3_times(unit, unit)),
                            vec3_times(quadric.products, pairs(unit)), vec3_times(quadric.linear, unit),
                            quadric.constant};
}

struct quadric quadric_moved(struct quadric quadric, struct vec3 offset)
{
    struct vec3 back = vec3_scale(offset, -1.0);
    return (struct quadric){quadric.squares, quadric.products, quadric_gradient(&quadric, back),
                            quadric_value(&quadric, back)};
}
