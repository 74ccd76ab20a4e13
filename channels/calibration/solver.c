#include "channels/calibration/solver.h"

#include <cminpack.h>
#include <stdlib.h>
#include <string.h>

#include "vissys/base/memory.h"

enum { POSITION = 0, TURN = 3, ZOOM = 6, SHIFT = 7, DISTORTION = 9, UNKNOWNS = 11, PROBES = 9 };

/* What the points cannot tell, such as distance from zoom before a flat screen, stays near the first guess.
 */
static const double PULL_M = 2e-5, ASSUMED_NOISE_M = 0.001;
static const double OUTLIER_MEDIANS = 4.5, SMALLEST_OUTLIER_M = 0.002, LARGEST_DOUBT_RAD = 0.5 * M_PI / 180;

struct problem {
    const struct solve *solve;
    const struct channel *channel;
    struct measurements *measurements;
    double *weights;
    int rows;
};

void measurements_add(struct measurements *list, struct measurement measurement)
{
    list->items = reallocate(list->items, (size_t)list->count + 1, sizeof *list->items);
    list->items[list->count++] = measurement;
}

static struct projector projector_at(const struct problem *problem, const double x[UNKNOWNS])
{
    struct projector projector = problem->channel->projector;
    double shift = problem->solve->fit_shift, distortion = problem->solve->fit_distortion;
    projector.position_m =
        vec3_add(projector.position_m, vec3(x[POSITION] - 1, x[POSITION + 1] - 1, x[POSITION + 2] - 1));
    projector.rig_from_projector =
        mat3_mul(projector.rig_from_projector,
                 mat3_from_quat(quat_from_turn(vec3(x[TURN] - 1, x[TURN + 1] - 1, x[TURN + 2] - 1))));
    projector.throw_ratio *= exp(x[ZOOM] - 1);
    projector.lens_shift = (struct vec2){projector.lens_shift.x + shift * (x[SHIFT] - 1),
                                         projector.lens_shift.y + shift * (x[SHIFT + 1] - 1)};
    projector.distortion = (struct vec2){projector.distortion.x + distortion * (x[DISTORTION] - 1),
                                         projector.distortion.y + distortion * (x[DISTORTION + 1] - 1)};
    return projector;
}

/* From the ray to the measured point, at the point's distance. */
static struct vec3 miss_m(const struct problem *problem, const struct projector *projector,
                          const struct measurement *measurement)
{
    struct vec2 uv = {measurement->pixel.x / problem->channel->width_px,
                      1 - measurement->pixel.y / problem->channel->height_px};
    struct vec3 to_point = vec3_sub(measurement->place, projector->position_m);
    return vec3_along(to_point, vec3_normalize(projector_ray(projector, uv)), -vec3_length(to_point));
}

/* Unknowns count from 1, since MINPACK's steps are in proportion to them. */
static int residuals(void *context, int rows, int unknowns, const double *x, double *out, int flag)
{
    const struct problem *problem = context;
    struct projector projector = projector_at(problem, x);
    for (int i = 0; i < problem->measurements->count; i++) {
        struct vec3 miss =
            vec3_scale(miss_m(problem, &projector, &problem->measurements->items[i]), problem->weights[i]);
        memcpy(out + 3 * i, (double[]){miss.x, miss.y, miss.z}, 3 * sizeof *out);
    }
    for (int i = 0; i < unknowns; i++)
        out[rows - unknowns + i] = PULL_M * (x[i] - 1);
    return flag < 0 ? flag : 0;
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Returns the median residual. */
static double minimise(struct problem *problem, double x[UNKNOWNS])
{
    int work_size = problem->rows * (UNKNOWNS + 1) + 5 * UNKNOWNS, pivots[UNKNOWNS],
        count = problem->measurements->count;
    double *values = allocate((size_t)problem->rows + (size_t)work_size, sizeof *values);
    lmdif1(residuals, problem, problem->rows, UNKNOWNS, x, values, 1e-10, pivots, values + problem->rows,
           work_size);
    struct projector projector = projector_at(problem, x);
    for (int i = 0; i < count; i++)
        values[i] = problem->measurements->items[i].residual_m =
            vec3_length(miss_m(problem, &projector, &problem->measurements->items[i]));
    qsort(values, (size_t)count, sizeof *values, by_value);
    double median_m = values[count / 2];
    free(values);
    return median_m;
}

/* Cauchy weights keep a few wild points from dragging the fit; the last round counts the rest equally. */
static int fit_robustly(struct problem *problem, double x[UNKNOWNS])
{
    struct measurements *list = problem->measurements;
    int kept = 0;
    for (int round = 0; round < 12; round++) {
        double median_m = minimise(problem, x);
        kept = 0;
        for (int i = 0; i < list->count; i++) {
            list->items[i].outlier =
                list->items[i].residual_m > fmax(OUTLIER_MEDIANS * median_m, SMALLEST_OUTLIER_M);
            kept += !list->items[i].outlier;
            problem->weights[i] = round >= 9
                                      ? !list->items[i].outlier
                                      : 1 / hypot(1, list->items[i].residual_m / fmax(1.5 * median_m, 1e-4));
        }
    }
    return kept;
}

static struct vec3 probe_direction(const struct problem *problem, const double x[UNKNOWNS], int probe)
{
    struct projector projector = projector_at(problem, x);
    int column = probe % 3, row = probe / 3;
    struct vec3 ray = projector_ray(&projector, (struct vec2){column / 2.0, row / 2.0});
    struct screen_hit hit;
    if (!screen_hit(problem->solve->screen, projector.position_m, ray, projector.rear, &hit))
        return vec3_normalize(ray);
    return vec3_normalize(vec3_sub(hit.point_m, problem->solve->eye_m));
}

/* Fits again with made-up noise on the points, and sees how far the image's corners swing. */
static double corner_doubt_rad(struct problem *problem, const double solution[UNKNOWNS], double noise_m)
{
    enum { TRIALS = 8 };
    struct measurements real = *problem->measurements,
                        shaken = {real.count, allocate((size_t)real.count, sizeof *real.items)};
    struct problem trial = *problem;
    double squares[PROBES] = {0}, worst = 0;
    unsigned short seed[3] = {1, 2, 3};
    trial.measurements = &shaken;
    for (int round = 0; round < TRIALS; round++) {
        double x[UNKNOWNS], shake[3];
        memcpy(x, solution, sizeof x);
        for (int i = 0; i < real.count; i++) {
            for (int axis = 0; axis < 3; axis++)
                shake[axis] = (2 * erand48(seed) - 1) * sqrt(3) * noise_m;
            shaken.items[i] = real.items[i];
            shaken.items[i].place = vec3_add(real.items[i].place, vec3(shake[0], shake[1], shake[2]));
        }
        minimise(&trial, x);
        for (int probe = 0; probe < PROBES; probe++) {
            squares[probe] += pow(
                vec3_angle_rad(probe_direction(problem, x, probe), probe_direction(problem, solution, probe)),
                2);
            worst = fmax(worst, squares[probe]);
        }
    }
    free(shaken.items);
    return sqrt(worst / TRIALS);
}

/* The pixels' spread across their main direction, as a share of the image's width. */
static double narrowest_spread(const struct measurements *list, int width_px)
{
    double x = 0, y = 0, xx = 0, yy = 0, xy = 0;
    for (int i = 0; i < list->count; i++) {
        struct vec2 p = {list->items[i].pixel.x / width_px, list->items[i].pixel.y / width_px};
        x += p.x / list->count, y += p.y / list->count;
        xx += p.x * p.x / list->count, yy += p.y * p.y / list->count, xy += p.x * p.y / list->count;
    }
    xx -= x * x, yy -= y * y, xy -= x * y;
    return sqrt(fmax((xx + yy) / 2 - hypot((xx - yy) / 2, xy), 0));
}

static bool check_measurements(const struct solve *solve, const struct channel *channel,
                               struct measurements *list, int fewest, struct error *err)
{
    if (list->count < fewest)
        return fail(err, ERR_VALUE, "too few measurements: found %d, expected at least %d", list->count,
                    fewest);
    if (narrowest_spread(list, channel->width_px) < 0.01)
        return fail(err, ERR_VALUE,
                    "the measurements are degenerate: their pixels lie along one line; spread them over the "
                    "whole image");
    for (struct measurement *at = list->items; at < list->items + list->count; at++) {
        struct screen_hit hit = {.point_m = at->place};
        if (at->is_direction && !screen_hit(solve->screen, solve->eye_m, at->place, false, &hit))
            return fail(err, ERR_VALUE, "the angles of measurement %d do not lead from the eye to the screen",
                        (int)(at - list->items) + 1);
        at->place = hit.point_m;
        at->is_direction = false;
    }
    return true;
}

static bool judge(struct solve *solve, struct problem *problem, const double x[UNKNOWNS], int kept,
                  int unknowns, struct error *err)
{
    double squares = 0, distance_m = 0;
    for (const struct measurement *at = problem->measurements->items;
         at < problem->measurements->items + problem->measurements->count; at++) {
        squares += at->outlier ? 0 : at->residual_m * at->residual_m;
        distance_m += vec3_length(vec3_sub(at->place, projector_at(problem, x).position_m)) /
                      problem->measurements->count;
    }
    solve->rms_m = sqrt(squares / kept);
    if (2 * kept < unknowns + 3 || !(solve->rms_m < 0.02 * distance_m))
        return fail(err, ERR_VALUE,
                    "no projector fits the measurements (they miss by %.0f mm); check the units, the axes "
                    "and the first guess",
                    1000 * solve->rms_m);
    double doubt_rad = corner_doubt_rad(problem, x, ASSUMED_NOISE_M);
    solve->corner_doubt_rad = doubt_rad * sqrt(squares / (2 * kept - unknowns)) / ASSUMED_NOISE_M;
    return doubt_rad < LARGEST_DOUBT_RAD ||
           fail(err, ERR_VALUE,
                "the measurements are degenerate: an error of 1 mm in them moves the image's corners by %.1f "
                "degrees; spread them over the whole image",
                deg_from_rad(doubt_rad));
}

bool solve_projector(struct solve *solve, struct channel *channel, struct measurements *measurements,
                     struct error *err)
{
    int unknowns = SHIFT + 2 * solve->fit_shift + 2 * solve->fit_distortion;
    if (!check_measurements(solve, channel, measurements, (unknowns + 3) / 2, err))
        return false;
    struct problem problem = {solve, channel, measurements,
                              allocate((size_t)measurements->count, sizeof(double)),
                              3 * measurements->count + UNKNOWNS};
    double x[UNKNOWNS];
    for (int i = 0; i < UNKNOWNS; i++)
        x[i] = 1;
    for (int i = 0; i < measurements->count; i++)
        problem.weights[i] = 1;
    int kept = fit_robustly(&problem, x);
    bool ok = judge(solve, &problem, x, kept, unknowns, err);
    if (ok)
        channel->projector = projector_at(&problem, x);
    free(problem.weights);
    return ok;
}
