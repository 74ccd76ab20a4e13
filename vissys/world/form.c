#include "vissys/world/form.h"

enum { MAX_STEPS = 20000, MAX_ROUNDS = 256 };

/* Of a part's size. */
static const double TOLERANCE = 1e-7;

struct perturbation perturbation_at(const struct perturbation *perturbation, double time_s)
{
    struct perturbation now = *perturbation;
    if (now.period_s > 0.0) {
        double swing = sin(2.0 * M_PI * fmod(time_s / now.period_s, 1.0) + now.phase_rad);
        now.factor += now.factor_swing * swing;
        now.quadric = quadric_moved(now.quadric, vec3_scale(now.move_swing, swing));
    }
    return now;
}

/* Encloses a function over a stretch, for s from -1 to 1: middle + slope * s, give or take the error. */
struct enclosure {
    double middle, slope, error;
};

static struct enclosure enclosure_add(struct enclosure a, struct enclosure b, double factor)
{
    return (struct enclosure){a.middle + factor * b.middle, a.slope + factor * b.slope,
                              a.error + fabs(factor) * b.error};
}

/* max(x, 0)² lies between its chord and the tangent parallel to that. */
static struct enclosure enclose_square(struct enclosure x)
{
    double reach = fabs(x.slope) + x.error;
    double high = fmax(x.middle + reach, 0.0), low = fmax(x.middle - reach, 0.0);
    double chord = (high + low) * fmin(high / (2.0 * reach + 1e-300), 1.0);
    double gap = (high - chord / 2.0) * (high - chord / 2.0);
    return (struct enclosure){chord * (x.middle - chord / 4.0) + gap / 2.0, chord * x.slope,
                              chord * x.error + gap / 2.0};
}

/* The points centre + along * s, each widened by a box. */
struct region {
    struct vec3 centre, along, around;
};

static struct enclosure enclose_quadric(const struct quadric *quadric, const struct region *region)
{
    struct vec3 gradient = quadric_gradient(quadric, region->centre);
    struct quadric largest = {.squares = vec3_abs(quadric->squares), .products = vec3_abs(quadric->products)};
    double bend = quadric_bend(quadric, region->along) / 2.0;
    return (struct enclosure){
        quadric_value(quadric, region->centre) + bend, vec3_dot(gradient, region->along),
        fabs(bend) + vec3_dot(vec3_abs(gradient), region->around) + quadric_bend(&largest, region->around)};
}

/* Bilinear, with the outer posts on the box's sides. */
static double relief_term(const struct forms *forms, const struct shape *shape, struct vec3 point)
{
    const struct relief *relief = &shape->relief;
    double x = clamp(point.x / 2.0 + 0.5, 0, 1) * (relief->columns - 1);
    double y = clamp(point.y / 2.0 + 0.5, 0, 1) * (relief->rows - 1);
    int column = clamp_int((int)x, 0, relief->columns - 2), row = clamp_int((int)y, 0, relief->rows - 2);
    const float *below = forms->posts + relief->first_post + row * relief->columns + column;
    const float *above = below + relief->columns;
    double share = lerp(lerp(below[0], below[1], x - column), lerp(above[0], above[1], x - column), y - row);
    return share * relief->height_m *
           vec3_length(vec3_times(quadric_gradient(&shape->quadric, point), relief->per_m));
}

static struct enclosure enclose_relief(const struct forms *forms, const struct shape *shape,
                                       const struct region *region)
{
    double start = relief_term(forms, shape, vec3_sub(region->centre, region->along));
    double end = relief_term(forms, shape, vec3_add(region->centre, region->along));
    double reach = vec3_length(region->along);
    /* Well inside one cell the map is as good as straight. */
    double cells = fmin(reach * fmax(shape->relief.columns, shape->relief.rows), 1.0);
    return (struct enclosure){(start + end) / 2.0, (end - start) / 2.0,
                              shape->relief.steepness * reach * cells};
}

static struct enclosure enclose_shape(const struct forms *forms, const struct shape *shape,
                                      const struct region *region)
{
    struct enclosure sums[FORM_MAX_PERTURBATION_DEPTH + 1] = {enclose_quadric(&shape->quadric, region)};
    for (int i = shape->perturbation_count - 1; i >= 0; i--) {
        struct perturbation now =
            perturbation_at(&forms->perturbations[shape->first_perturbation + i], forms->time_s);
        struct enclosure q = enclosure_add(enclose_quadric(&now.quadric, region), sums[now.depth + 1], 1.0);
        sums[now.depth + 1] = (struct enclosure){0};
        sums[now.depth] = enclosure_add(sums[now.depth], enclose_square(q), now.factor);
    }
    return shape->relief.columns ? enclosure_add(sums[0], enclose_relief(forms, shape, region), 1.0)
                                 : sums[0];
}

static double shape_value(const struct forms *forms, const struct shape *shape, struct vec3 point)
{
    return enclose_shape(forms, shape, &(struct region){.centre = point}).middle;
}

static struct vec3 on_axes(int axis, double along, double next, double last)
{
    double values[] = {along, next, last};
    return vec3(values[(3 - axis) % 3], values[(4 - axis) % 3], values[(5 - axis) % 3]);
}

/* How far the shape may reach to one side of an upright box, found by peeling off empty slices. */
static double shape_reach(const struct forms *forms, const struct shape *shape, const struct affine *box,
                          int axis, double side)
{
    enum { SLICES = 16, CELLS = 8 };
    for (int slice = SLICES; slice > 1; slice--)
        for (int row = 0; row < CELLS; row++)
            for (int column = 0; column < CELLS; column++) {
                struct region cell = {.centre = on_axes(axis, side * ((2.0 * slice - 1.0) / SLICES - 1.0),
                                                        (2.0 * row + 1.0) / CELLS - 1.0,
                                                        (2.0 * column + 1.0) / CELLS - 1.0),
                                      .around = on_axes(axis, 1.0 / SLICES, 1.0 / CELLS, 1.0 / CELLS)};
                cell.centre = affine_apply(box, cell.centre);
                cell.around = mat3_apply(box->linear, cell.around);
                struct enclosure value = enclose_shape(forms, shape, &cell);
                if (!(value.middle + value.error < 0.0))
                    return 2.0 * slice / SLICES - 1.0;
            }
    return 2.0 / SLICES - 1.0;
}

/* What is left of a box after peeling, in the box's own coordinates. */
static struct affine peeled(const struct forms *forms, const struct shape *shape, const struct affine *box)
{
    double centre[3], half[3];
    for (int axis = 0; axis < 3; axis++) {
        double high = shape_reach(forms, shape, box, axis, 1.0),
               low = -shape_reach(forms, shape, box, axis, -1.0);
        centre[axis] = (high + low) / 2.0;
        half[axis] = fmax((high - low) / 2.0, 0.05);
    }
    struct affine rest = affine_scaling(vec3(half[0], half[1], half[2]));
    rest.offset = vec3(centre[0], centre[1], centre[2]);
    return rest;
}

struct affine shape_tight_box(const struct forms *forms, const struct shape *shape)
{
    bool worth_it = !shape->relief.columns;
    for (int i = 0; i < shape->perturbation_count; i++)
        worth_it &= forms->perturbations[shape->first_perturbation + i].period_s == 0.0;
    struct affine box = AFFINE_IDENTITY;
    for (int round = 0; round < 4 && worth_it; round++) {
        struct affine rest = peeled(forms, shape, &box);
        box = affine_mul(box, rest);
        worth_it = box_volume(&rest) < 0.4 * box_volume(&AFFINE_IDENTITY);
    }
    return box;
}

static double largest_component(struct vec3 a)
{
    return fmax(fabs(a.x), fmax(fabs(a.y), fabs(a.z)));
}

bool part_contains(const struct forms *forms, const struct part *part, struct vec3 point)
{
    for (int i = 0; i < part->shape_count; i++) {
        const struct shape *shape = &forms->shapes[part->first_shape + i];
        struct vec3 in_box = affine_apply(&shape->box_from_model, point);
        bool inside = largest_component(in_box) <= 1.0 && shape_value(forms, shape, in_box) >= 0.0;
        if (inside == (bool)shape->negated)
            return false;
    }
    return true;
}

struct ray {
    struct vec3 origin, direction;
    double tolerance;
};

/* The first place from `from` to `to` where sign * F >= 0, or infinity. A stretch is passed only when its
 * enclosure proves it empty, so no grazing hit is stepped over. */
static double first_reaching(const struct forms *forms, const struct shape *shape, const struct ray *ray,
                             double sign, double from, double to)
{
    double half = to - from;
    for (int step = 0; step < MAX_STEPS && from < to; step++) {
        half = fmin(half, fmax((to - from) / 2.0, ray->tolerance / 2.0));
        struct region stretch = {.centre = vec3_along(ray->origin, ray->direction, from + half),
                                 .along = vec3_scale(ray->direction, half)};
        struct enclosure f =
            enclosure_add((struct enclosure){0}, enclose_shape(forms, shape, &stretch), sign);
        double start = f.middle - f.slope, rise = fmax(f.slope, 1e-300);
        double empty = clamp(-(start + f.error) / rise, 0.0, 2.0);
        from += empty * half;
        if (start - f.error >= 0.0 || (empty < 2.0 && half < ray->tolerance))
            return from;
        half *= empty < 2.0 ? fmin((f.error - start) / rise - empty, 1.0) / 2.0 : 2.0;
        half = fmax(half, ray->tolerance / 2.0);
    }
    return INFINITY;
}

static void clip_to_slab(double origin, double direction, double *enter, double *leave)
{
    double speed = fabs(direction) > 1e-30 ? direction : 1e-30;
    *enter = fmax(*enter, -origin / speed - 1.0 / fabs(speed));
    *leave = fmin(*leave, -origin / speed + 1.0 / fabs(speed));
}

/* The first place from `from` on that is inside the shape, or the first that is outside. */
static double shape_next(const struct forms *forms, const struct shape *shape, const struct ray *model_ray,
                         double from, bool inside)
{
    struct ray ray = {affine_apply(&shape->box_from_model, model_ray->origin),
                      mat3_apply(shape->box_from_model.linear, model_ray->direction), model_ray->tolerance};
    double enter = from, leave = INFINITY;
    clip_to_slab(ray.origin.x, ray.direction.x, &enter, &leave);
    clip_to_slab(ray.origin.y, ray.direction.y, &enter, &leave);
    clip_to_slab(ray.origin.z, ray.direction.z, &enter, &leave);
    if (inside)
        return first_reaching(forms, shape, &ray, 1.0, enter, leave);
    if (enter > from || leave <= from)
        return from;
    return fmin(first_reaching(forms, shape, &ray, -1.0, from, leave), leave);
}

/* Each shape in turn pushes the place on to where it agrees, until all do. */
static double part_entry(const struct forms *forms, const struct part *part, const struct ray *ray,
                         const struct shape **out_shape)
{
    double place = 0.0;
    for (int turn = 0, agreed = 0; agreed < part->shape_count && isfinite(place); turn++, agreed++) {
        if (turn == MAX_ROUNDS * part->shape_count)
            return INFINITY;
        const struct shape *shape = &forms->shapes[part->first_shape + turn % part->shape_count];
        double probe = place + 4.0 * ray->tolerance; /* so that a flush cut leaves no skin */
        double next = shape_next(forms, shape, ray, probe, !shape->negated);
        if (next > probe) {
            place = next;
            agreed = 0;
            *out_shape = shape;
        }
    }
    return place;
}

static double part_exit(const struct forms *forms, const struct part *part, const struct ray *ray,
                        const struct shape **out_shape)
{
    double place = INFINITY;
    for (int i = 0; i < part->shape_count; i++) {
        const struct shape *shape = &forms->shapes[part->first_shape + i];
        double next = shape_next(forms, shape, ray, 0.0, shape->negated);
        if (next < place) {
            place = next;
            *out_shape = shape;
        }
    }
    return place;
}

/* In double precision a central difference is good to ten digits. */
static struct vec3 shape_normal(const struct forms *forms, const struct shape *shape, struct vec3 model_point)
{
    struct vec3 point = affine_apply(&shape->box_from_model, model_point), normal = {0};
    bool on_box = largest_component(point) > 1.0 - 1e-9;
    for (int axis = 0; axis < 3; axis++) {
        struct vec3 unit = on_axes(axis, 1.0, 0.0, 0.0);
        double slope = on_box ? trunc(vec3_dot(point, unit) * (1.0 + 2e-9))
                              : shape_value(forms, shape, vec3_along(point, unit, 1e-6)) -
                                    shape_value(forms, shape, vec3_along(point, unit, -1e-6));
        normal = vec3_along(normal, unit, slope);
    }
    return vec3_normalize(mat3_unapply(shape->box_from_model.linear, normal));
}

bool part_intersect(const struct forms *forms, const struct part *part, struct vec3 origin,
                    struct vec3 direction, struct part_hit *out_hit)
{
    double size = box_reach(&part->bounds, part->bounds.offset) / vec3_length(direction);
    struct ray ray = {origin, direction, TOLERANCE * size};
    const struct shape *shape = &forms->shapes[part->first_shape];
    double distance = part_contains(forms, part, origin) ? part_exit(forms, part, &ray, &shape)
                                                         : part_entry(forms, part, &ray, &shape);
    if (!isfinite(distance))
        return false;
    struct vec3 normal = shape_normal(forms, shape, vec3_along(origin, direction, distance));
    *out_hit =
        (struct part_hit){distance, vec3_scale(normal, vec3_dot(normal, direction) > 0.0 ? -1.0 : 1.0)};
    return true;
}
