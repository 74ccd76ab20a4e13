/* One shape: a quadric or a shorthand for one, with its perturbations and its height map. */
#include <stdlib.h>

#include "vissys/base/image.h"
#include "vissys/config/scene/builder.h"

enum { MAX_PERTURBATIONS = 200000, MAX_POSTS = 8 * FORM_MAX_RELIEF_SIDE * FORM_MAX_RELIEF_SIDE };

static const double SMALLEST_M = 1e-3, LARGEST_M = 1e5, LARGEST_COEFFICIENT = 1e12;

#define SHAPE_KEYS "size lean perturbations height_map"

const char *shape_keys(enum shape_type type)
{
    static const char *const KEYS[] = {
        [SHAPE_QUADRIC] = SHAPE_KEYS " coefficients",
        [SHAPE_ELLIPSOID] = SHAPE_KEYS " clip",
        [SHAPE_CYLINDER] = SHAPE_KEYS " clip axis",
        [SHAPE_CONE] = SHAPE_KEYS " clip axis taper",
        [SHAPE_BOX] = SHAPE_KEYS " clip",
    };
    return KEYS[type];
}

struct vec3 read_size(struct json place)
{
    if (!cJSON_IsNumber(place.item))
        return json_vec3(place, vec3(1, 1, 1), SMALLEST_M, LARGEST_M);
    double size_m = json_number(place, 1, SMALLEST_M, LARGEST_M);
    return vec3(size_m, size_m, size_m);
}

static struct quadric read_coefficients(struct json place)
{
    double c[10] = {0};
    json_numbers(place, c, 10, -LARGEST_COEFFICIENT, LARGEST_COEFFICIENT);
    return (struct quadric){{c[0], c[1], c[2]}, {c[3], c[4], c[5]}, {c[6], c[7], c[8]}, c[9]};
}

static const struct quadric UNIT_BALL = {.squares = {-1, -1, -1}, .constant = 1};

static struct quadric read_perturbing_quadric(struct json place)
{
    if (!json_has(place, "size") && !json_has(place, "position"))
        return read_coefficients(json_need(place, "coefficients"));
    if (json_has(place, "coefficients"))
        json_fail(place, "found both, expected either \"coefficients\", or \"position\" and \"size\"");
    struct vec3 radii_m = vec3_scale(read_size(json_need(place, "size")), 0.5);
    return quadric_moved(quadric_in_units(UNIT_BALL, vec3_reciprocal(radii_m)),
                         json_vec3(json_get(place, "position"), vec3(0, 0, 0), -LARGEST_M, LARGEST_M));
}

static void read_animation(struct json animation, struct vec3 half_m, struct perturbation *perturbation)
{
    json_object(animation, "period phase factor move");
    perturbation->period_s = json_number(json_need(animation, "period"), 0, 0.01, 1e6);
    perturbation->phase_rad = json_degrees_as_rad(json_get(animation, "phase"), 0, -360, 360);
    perturbation->factor_swing = json_number(json_get(animation, "factor"), 0, -1e6, 1e6);
    struct vec3 move_m = json_vec3(json_get(animation, "move"), vec3(0, 0, 0), -LARGEST_M, LARGEST_M);
    perturbation->move_swing = vec3_times(move_m, vec3_reciprocal(half_m));
}

static void read_perturbations(struct scenery_builder *builder, struct json list, int depth,
                               struct vec3 half_m, struct shape *shape)
{
    if (json_list(list, 0, FORM_MAX_PERTURBATIONS) > 0)
        builder_has_room(list, depth, 1, FORM_MAX_PERTURBATION_DEPTH, "levels of perturbations");
    for (struct json at = json_first(list); json_present(at); at = json_next(at)) {
        json_object(at, "coefficients position size factor animation perturbations");
        builder_has_room(at, shape->perturbation_count, 1, FORM_MAX_PERTURBATIONS,
                         "perturbations of one shape");
        if (!builder_has_room(at, builder->scenery.perturbations.count, 1, MAX_PERTURBATIONS,
                              "perturbations"))
            return;
        struct perturbation *perturbation = list_add(builder->scenery.perturbations, 1);
        perturbation->quadric = quadric_in_units(read_perturbing_quadric(at), half_m);
        perturbation->factor = json_number(json_get(at, "factor"), 1, -1e6, 1e6);
        perturbation->depth = depth;
        read_animation(json_get(at, "animation"), half_m, perturbation);
        shape->perturbation_count++;
        read_perturbations(builder, json_get(at, "perturbations"), depth + 1, half_m, shape);
    }
}

static struct float_map read_height_file(struct scenery_builder *builder, struct json place)
{
    struct float_map map = {0};
    struct bytes file = {0};
    char *path = json_path(place);
    if (path && !(builder_read_file(builder, path, 16 * MEBIBYTE, &file, place.err) &&
                  float_map_decode_png(path, file.data, file.size, &map, place.err)))
        json_blame(place, place.err);
    free(file.data);
    free(path);
    return map;
}

/* The first row is the top one, as in a picture. */
static struct float_map read_height_rows(struct json rows)
{
    int height = json_list(rows, 2, FORM_MAX_RELIEF_SIDE);
    int width = json_list(json_first(rows), 2, FORM_MAX_RELIEF_SIDE);
    struct float_map map = width ? float_map_make(width, height, 1) : (struct float_map){0};
    for (struct json row = json_first(rows); width && json_present(row); row = json_next(row)) {
        double values[FORM_MAX_RELIEF_SIDE] = {0};
        json_numbers(row, values, width, 0, 1);
        height--;
        for (int x = 0; x < width; x++)
            *float_map_at(&map, x, height) = (float)values[x];
    }
    return map;
}

static void add_posts(struct scenery_builder *builder, struct json place, const struct float_map *map,
                      struct relief *relief)
{
    int count = map->width * map->height;
    if (map->width < 2 || map->height < 2)
        json_fail(place, "found a map of %dx%d pixels, expected at least 2x2", map->width, map->height);
    builder_has_room(place, 0, map->width > map->height ? map->width : map->height, FORM_MAX_RELIEF_SIDE,
                     "pixels along a side of a height map");
    if (!builder_has_room(place, builder->scenery.posts.count, count, MAX_POSTS, "pixels of height maps"))
        return;
    *relief = (struct relief){builder->scenery.posts.count, map->width, map->height, .height_m = 0};
    float *posts = list_add(builder->scenery.posts, count);
    for (int i = 0; i < count; i++)
        posts[i] = map->values[i * map->components];
}

static struct relief read_relief(struct scenery_builder *builder, struct json height_map)
{
    struct relief relief = {0};
    if (!json_present(json_object(height_map, "file rows height")))
        return relief;
    if (json_has(height_map, "file") == json_has(height_map, "rows"))
        json_fail(height_map, "expected either \"file\" or \"rows\"");
    struct float_map map = json_has(height_map, "file")
                               ? read_height_file(builder, json_get(height_map, "file"))
                               : read_height_rows(json_get(height_map, "rows"));
    if (map.values)
        add_posts(builder, height_map, &map, &relief);
    float_map_finish(&map);
    relief.height_m = json_number(json_need(height_map, "height"), 0, -LARGEST_M, LARGEST_M);
    return relief;
}

/* Over a unit of the box. */
static double steepest_post(const float *posts, int columns, int rows)
{
    double across = 0.0, along = 0.0;
    for (int i = 0; i < columns * rows; i++) {
        if (i % columns > 0)
            across = fmax(across, fabsf(posts[i] - posts[i - 1]));
        if (i >= columns)
            along = fmax(along, fabsf(posts[i] - posts[i - columns]));
    }
    return hypot(across * (columns - 1), along * (rows - 1)) / 2.0;
}

/* The product rule, with each factor at its largest. The gradient is linear, so that is at a corner. */
static double relief_steepness(const float *posts, const struct shape *shape)
{
    const struct relief *relief = &shape->relief;
    double gradient = 0.0, curvature = 0.0;
    for (int i = 0; i < 8; i++) {
        struct vec3 at_corner = quadric_gradient(&shape->quadric, box_corner(&AFFINE_IDENTITY, i));
        struct vec3 change = vec3_sub(at_corner, shape->quadric.linear);
        gradient = fmax(gradient, vec3_length(vec3_times(at_corner, relief->per_m)));
        curvature = fmax(curvature, vec3_length(vec3_times(change, relief->per_m)));
    }
    return fabs(relief->height_m) *
           (steepest_post(posts + relief->first_post, relief->columns, relief->rows) * gradient + curvature);
}

/* A shorthand's function over the cube from -1 to 1. Only a modified box needs more than its clipping. */
static struct quadric unit_quadric(enum shape_type type, struct vec3 axis, double taper, bool modified)
{
    if (type == SHAPE_ELLIPSOID)
        return UNIT_BALL;
    if (type == SHAPE_BOX)
        return (struct quadric){.squares = {0, 0, modified ? -1 : 0}, .constant = 1};
    double middle = (1.0 + taper) / 2.0, slope = (taper - 1.0) / 2.0; /* the radius along the axis */
    if (taper > 1.0)
        middle /= taper, slope /= taper;
    return (struct quadric){.squares = vec3_along(UNIT_BALL.squares, axis, 1.0 + slope * slope),
                            .linear = vec3_scale(axis, 2.0 * middle * slope),
                            .constant = middle * middle};
}

/* The clipping box makes a shorthand's flat faces, and leaves room for bumps on its curved ones. */
static struct vec3 default_clip(enum shape_type type, struct vec3 axis, struct vec3 size_m, double room)
{
    struct vec3 curved = type == SHAPE_BOX ? vec3(0, 0, room > 1.5) : vec3_sub(vec3(1, 1, 1), axis);
    return vec3_times(
        size_m, vec3_along(vec3(1, 1, 1), type == SHAPE_ELLIPSOID ? vec3(1, 1, 1) : curved, room - 1.0));
}

/* Shifts the end that lies along the axis by `lean`, and leaves the other end where it is. */
static struct affine read_lean(struct json place, struct vec3 axis, struct vec3 size_m)
{
    struct vec3 lean_m = json_vec3(place, vec3(0, 0, 0), -LARGEST_M, LARGEST_M);
    if (vec3_dot(lean_m, axis) != 0.0)
        json_expected(place, "0 along the shape's axis (z, unless \"axis\" names another)");
    struct vec3 slope = vec3_scale(lean_m, 1.0 / vec3_dot(size_m, axis));
    return (struct affine){{vec3_along(vec3(1, 0, 0), slope, axis.x),
                            vec3_along(vec3(0, 1, 0), slope, axis.y),
                            vec3_along(vec3(0, 0, 1), slope, axis.z)},
                           vec3_scale(lean_m, 0.5)};
}

/* The same surface, in numbers that a float can square. */
static struct quadric normalised(struct quadric q)
{
    double scale = 1.0 / (vec3_length(q.squares) + vec3_length(q.products) + vec3_length(q.linear) +
                          fabs(q.constant) + 1e-100);
    return (struct quadric){vec3_scale(q.squares, scale), vec3_scale(q.products, scale),
                            vec3_scale(q.linear, scale), q.constant * scale};
}

struct shape read_shape(struct scenery_builder *builder, struct json form, enum shape_type type,
                        struct affine model_from_form)
{
    struct shape shape = {.first_perturbation = builder->scenery.perturbations.count};
    int axis_index = json_choice(json_get(form, "axis"), 2, "x y z");
    struct vec3 axis = vec3(axis_index == 0, axis_index == 1, axis_index == 2);
    struct vec3 size_m = read_size(json_need(form, "size")), clip_m = size_m;
    if (type == SHAPE_QUADRIC) {
        shape.quadric = read_coefficients(json_need(form, "coefficients"));
    } else {
        bool modified = json_has(form, "perturbations") || json_has(form, "height_map");
        double taper = json_number(json_get(form, "taper"), type == SHAPE_CONE ? 0 : 1, 0, 1000);
        shape.quadric = quadric_in_units(unit_quadric(type, axis, taper, modified),
                                         vec3_reciprocal(vec3_scale(size_m, 0.5)));
        clip_m = json_has(form, "clip") ? read_size(json_get(form, "clip"))
                                        : default_clip(type, axis, size_m, modified ? 2.0 : 1.001);
    }
    struct vec3 half_m = vec3_scale(clip_m, 0.5);
    shape.quadric = quadric_in_units(shape.quadric, half_m);
    struct affine form_from_box =
        affine_mul(read_lean(json_get(form, "lean"), axis, size_m), affine_scaling(half_m));
    shape.box_from_model = affine_inverse(affine_mul(model_from_form, form_from_box));
    read_perturbations(builder, json_get(form, "perturbations"), 0, half_m, &shape);
    if (!shape.perturbation_count)
        shape.quadric = normalised(shape.quadric);
    shape.relief = read_relief(builder, json_get(form, "height_map"));
    if (shape.relief.columns) {
        shape.relief.per_m = vec3_reciprocal(half_m);
        shape.relief.steepness = relief_steepness(builder->scenery.posts.items, &shape);
    }
    return shape;
}
