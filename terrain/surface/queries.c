/* Heights and lines of sight on the CPU. */
#include "terrain/surface/surface.h"

/* A ray is straight in space and so curved over the grid; over a piece this long a parabola follows it to a
 * millimetre. Each step then follows the parabola's tangent, and is short enough for that. */
static const double PIECE_M = 4000.0, LONGEST_LEAF_STEP_M = 200.0, NUDGE = 1e-7;

/* The bilinear surface over a cell. */
struct patch {
    double corner_m, along_x, along_y, twist;
};

static struct patch patch_at(const struct terrain *terrain, int column, int row)
{
    const float *near = terrain_row(terrain, row) + column, *far = near + terrain->surface->columns;
    return (struct patch){near[0], (double)near[1] - near[0], (double)far[0] - near[0],
                          (double)far[1] - far[0] - near[1] + near[0]};
}

static double patch_height_m(struct patch patch, double x, double y)
{
    return patch.corner_m + patch.along_x * x + (patch.along_y + patch.twist * x) * y;
}

bool terrain_at(const struct terrain *terrain, struct geodetic where, struct terrain_point *out_point)
{
    const struct surface *surface = terrain->surface;
    const double slack =
        1e-4; /* so that the outermost posts are on the map, however their place was rounded */
    struct vec2 post;
    if (!georeference_locate(&surface->reference, where, &post) || post.x < -slack || post.y < -slack ||
        post.x > surface->columns - 1 + slack || post.y > surface->rows - 1 + slack)
        return false;
    int column = clamp_int((int)post.x, 0, surface->columns - 2),
        row = clamp_int((int)post.y, 0, surface->rows - 2);
    struct patch patch = patch_at(terrain, column, row);
    double x = post.x - column, y = post.y - row, height_m = patch_height_m(patch, x, y);
    *out_point =
        (struct terrain_point){fmax(height_m, surface->water_m), {0, 0, 1}, height_m <= surface->water_m};
    if (!out_point->water) {
        struct grid_axes axes = georeference_axes(&surface->reference, where);
        struct vec2 rise = {patch.along_x + patch.twist * y, patch.along_y + patch.twist * x};
        out_point->normal_enu =
            vec3_normalize(vec3(-rise.x * axes.per_east_m.x - rise.y * axes.per_east_m.y,
                                -rise.x * axes.per_north_m.x - rise.y * axes.per_north_m.y, 1));
    }
    return true;
}

/* The first s in 0..limit at which c + b s + a s² falls to 0, or infinity. */
static double first_fall(double a, double b, double c, double limit)
{
    if (c <= 0)
        return 0;
    double root = 2 * c / (sqrt(b * b - 4 * a * c) - b); /* NaN or negative where there is none */
    return root >= 0 && root <= limit ? root : INFINITY;
}

/* Grid x, grid y and altitude, as start + rate s + bend s². */
struct piece {
    struct vec3 start, rate, bend;
    double length_m;
};

struct march {
    const struct terrain *terrain;
    int level;
    enum { SIDE_UNKNOWN, SIDE_ABOVE, SIDE_BELOW } side;
};

/* How far to the surface within one leaf, or infinity. */
static double cross_leaf(struct march *march, struct vec3 at, struct vec3 rate, double bend, double length_m)
{
    struct patch patch = patch_at(march->terrain, (int)at.x, (int)at.y);
    double x = at.x - floor(at.x), y = at.y - floor(at.y),
           over_water_m = at.z - march->terrain->surface->water_m;
    double c = at.z - patch_height_m(patch, x, y), a = bend - patch.twist * rate.x * rate.y;
    double b =
        rate.z - (patch.along_x + patch.twist * y) * rate.x - (patch.along_y + patch.twist * x) * rate.y;
    if (march->side == SIDE_UNKNOWN) /* a ray that starts on the surface is on the side that it heads for */
        march->side = fmin(c + b * 0.01, over_water_m + rate.z * 0.01) < 0 && fmin(c, over_water_m) < 1e-4
                          ? SIDE_BELOW
                          : SIDE_ABOVE;
    if (march->side == SIDE_ABOVE)
        return fmin(c <= 0 && c > -1e-4 && b > 0 ? INFINITY : first_fall(a, b, c, length_m),
                    isfinite(over_water_m) && rate.z < 0 ? first_fall(bend, rate.z, over_water_m, length_m)
                                                         : INFINITY);

    /* From below it must be out of both the water and the ground. */
    double dry_m = isfinite(over_water_m) ? first_fall(-bend, -rate.z, -over_water_m, length_m) : 0;
    double rest_m = first_fall(-a, -b - 2 * a * dry_m, -c - (b + a * dry_m) * dry_m, length_m - dry_m);
    return isfinite(dry_m) ? dry_m + rest_m : INFINITY;
}

static double distance_to_edge(double at, double rate, int level)
{
    double size = 1 << level, edge = (floor(at / size) + (rate >= 0)) * size;
    return (fabs(edge - at) + NUDGE) / fabs(rate);
}

static double march_piece(struct march *march, const struct piece *piece)
{
    const struct surface *surface = march->terrain->surface;
    for (double s = 0; s < piece->length_m;) {
        struct vec3 at = vec3_along(piece->start, vec3_along(piece->rate, piece->bend, s), s),
                    rate = vec3_along(piece->rate, piece->bend, 2 * s);
        bool on_map = at.x >= 0 && at.y >= 0 && at.x < surface->columns - 1 && at.y < surface->rows - 1;
        int level = on_map && march->side == SIDE_ABOVE ? march->level : 0;
        double step_m =
            fmin(fmin(distance_to_edge(at.x, rate.x, level), distance_to_edge(at.y, rate.y, level)),
                 piece->length_m - s + 1e-6);
        if (level > 0) {
            double top_m =
                fmax(surface->base_m + surface->step_m * pyramid_row(march->terrain, level,
                                                                     (int)at.y >> level)[(int)at.x >> level],
                     surface->water_m + 1e-3);
            bool clear = at.z + fmin(rate.z * step_m, 0) > top_m;
            s += clear ? step_m : at.z > top_m ? (top_m - at.z) / rate.z : 0;
            march->level = clamp_int(level + (clear ? 1 : -1), 0, surface->top_level);
            continue;
        }
        step_m = fmin(step_m, LONGEST_LEAF_STEP_M);
        double hit_m = on_map ? cross_leaf(march, at, rate, piece->bend.z, step_m) : INFINITY;
        if (isfinite(hit_m))
            return s + hit_m;
        s += step_m;
        march->level = 1;
        march->side =
            on_map || march->side == SIDE_BELOW ? march->side : SIDE_ABOVE; /* the map's sides are solid */
    }
    return INFINITY;
}

static bool grid_point(const struct surface *surface, struct ecef origin, struct vec3 direction,
                       double range_m, struct vec3 *out)
{
    struct geodetic place = geodetic_from_ecef(ecef_moved(origin, vec3_scale(direction, range_m)));
    struct vec2 post = {0, 0};
    bool located = georeference_locate(&surface->reference, place, &post);
    *out = vec3(post.x, post.y, place.alt_m);
    return located;
}

/* Whether the piece comes anywhere near the map's box. */
static bool may_touch(const struct surface *surface, const struct vec3 points[3])
{
    double margin_x = 100 / surface->spacing_m.x, margin_y = 100 / surface->spacing_m.y;
    return fmin(points[0].z, points[2].z) < fmax(surface->highest_m, surface->water_m) + 1 &&
           fmax(points[0].x, points[2].x) > -margin_x &&
           fmin(points[0].x, points[2].x) < surface->columns + margin_x &&
           fmax(points[0].y, points[2].y) > -margin_y &&
           fmin(points[0].y, points[2].y) < surface->rows + margin_y &&
           fabs(points[0].x + points[2].x - 2 * points[1].x) * surface->spacing_m.x <
               PIECE_M; /* not where longitude wraps */
}

/* The part of a ray inside a ball that holds the whole map. */
static bool clip_to_map(const struct terrain *terrain, struct ecef origin, struct vec3 direction,
                        double *from_m, double *to_m)
{
    struct terrain_extent extent = terrain_extent(terrain);
    double radius_m =
        hypot(extent.width_m, extent.length_m) + fmax(fabs(extent.lowest_m), fabs(extent.highest_m)) + 1e4;
    struct vec3 to_centre = ecef_offset(origin, terrain->surface->reference.centre_ecef);
    double nearest_m = vec3_dot(to_centre, direction);
    double half_m = sqrt(radius_m * radius_m - vec3_dot(to_centre, to_centre) + nearest_m * nearest_m);
    *from_m = fmax(nearest_m - half_m, 0);
    *to_m = fmin(nearest_m + half_m, *to_m);
    return isfinite(half_m) && nearest_m < 1e9;
}

bool terrain_intersect(const struct terrain *terrain, struct ecef origin, struct vec3 direction,
                       double max_range_m, double *out_range_m)
{
    struct march march = {.terrain = terrain, .level = terrain->surface->top_level};
    double from_m;
    if (!clip_to_map(terrain, origin, direction, &from_m, &max_range_m))
        return false;
    for (int count = 0; from_m + count * PIECE_M < max_range_m; count++) {
        double start_m = from_m + count * PIECE_M;
        struct vec3 points[3];
        bool located = true;
        for (int i = 0; i < 3; i++)
            located &= grid_point(terrain->surface, origin, direction, start_m + i * PIECE_M / 2, &points[i]);
        if (!located || !may_touch(terrain->surface, points)) {
            march.side = march.side == SIDE_BELOW ? SIDE_BELOW : SIDE_ABOVE;
            continue;
        }
        struct piece piece = {.start = points[0], .length_m = fmin(PIECE_M, max_range_m - start_m)};
        piece.bend =
            vec3_scale(vec3_along(vec3_add(points[0], points[2]), points[1], -2), 2 / (PIECE_M * PIECE_M));
        piece.rate =
            vec3_along(vec3_scale(vec3_sub(points[2], points[0]), 1 / PIECE_M), piece.bend, -PIECE_M);
        double hit_m = march_piece(&march, &piece);
        if (isfinite(hit_m)) {
            *out_range_m = start_m + hit_m;
            return true;
        }
    }
    return false;
}
