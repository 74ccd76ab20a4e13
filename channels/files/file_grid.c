#include <stdlib.h>

#include "channels/files/warp_formats.h"

enum { FINE_CELLS = 48, THINNED_ABOVE = 40000 };
static const double THINNING_TOLERANCE = 3e-5; /* of the image, or in metres */

static struct float_map as_map(const struct warp *warp, int columns, int rows, bool targets)
{
    struct float_map map = float_map_make(columns, rows, 3);
    for (int i = 0; i < columns * rows; i++)
        vec3_store(map.values + 3 * i, targets
                                           ? warp_node_target(&warp->nodes[i])
                                           : vec3(warp->nodes[i].u, warp->nodes[i].v, warp->nodes[i].share));
    return map;
}

/* Beside a hole a spline has too few neighbours. */
static struct vec3 between_nodes(const struct float_map *map, double x, double y, bool smooth)
{
    struct vec3 value = grid_interpolate(map, x, y, smooth);
    return vec3_is_finite(value) ? value : grid_interpolate(map, x, y, false);
}

static void refine(struct warp *warp, int *columns, int *rows, bool smooth)
{
    int across = (FINE_CELLS + *columns - 2) / (*columns - 1), up = (FINE_CELLS + *rows - 2) / (*rows - 1);
    struct float_map places = as_map(warp, *columns, *rows, false),
                     targets = as_map(warp, *columns, *rows, true);
    enum warp_kind kind = warp->kind;
    warp_finish(warp);
    *columns = (*columns - 1) * across + 1;
    *rows = (*rows - 1) * up + 1;
    *warp = warp_make_grid(kind, *columns, *rows);
    for (int row = 0; row < *rows; row++)
        for (int column = 0; column < *columns; column++) {
            struct vec3 place = between_nodes(&places, (double)column / across, (double)row / up, smooth);
            struct warp_node *node = &warp->nodes[row * *columns + column];
            *node = (struct warp_node){(float)place.x, (float)place.y, {0}, 1, (float)fmax(place.z, 0), 1};
            vec3_store(node->target,
                       between_nodes(&targets, (double)column / across, (double)row / up, smooth));
        }
    float_map_finish(&places);
    float_map_finish(&targets);
}

static int kept_line(int index, int stride, int count)
{
    return index * stride < count - 1 ? index * stride : count - 1;
}

static bool predicts(const struct warp *warp, int columns, int rows, int stride, int column, int row)
{
    int left = column / stride * stride, right = kept_line(column / stride + 1, stride, columns);
    int low = row / stride * stride, high = kept_line(row / stride + 1, stride, rows);
    double s = right > left ? (double)(column - left) / (right - left) : 0,
           t = high > low ? (double)(row - low) / (high - low) : 0;
    const struct warp_node *nodes = warp->nodes, *truth = &nodes[row * columns + column];
    const struct warp_node *corners[] = {
        &nodes[low * columns + left], s > t ? &nodes[low * columns + right] : &nodes[high * columns + left],
        &nodes[high * columns + right]};
    struct warp_node guess = warp_interpolate(corners, (double[]){1 - fmax(s, t), fabs(s - t), fmin(s, t)});
    double error = vec3_length(vec3_sub(warp_node_target(&guess), warp_node_target(truth))) +
                   fabsf(guess.u - truth->u) + fabsf(guess.v - truth->v);
    return !(error >
             THINNING_TOLERANCE); /* at a hole it cannot tell; the hole then grows by less than a kept cell */
}

static bool can_thin(const struct warp *warp, int columns, int rows, int stride)
{
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            if (!predicts(warp, columns, rows, stride, column, row))
                return false;
    return true;
}

/* Some tools write a node for every pixel. */
static void thin(struct warp *warp, int *columns, int *rows)
{
    int stride = (int)sqrt((double)*columns * *rows / THINNED_ABOVE * 2);
    while (stride > 1 && !can_thin(warp, *columns, *rows, stride))
        stride /= 2;
    int new_columns = (*columns + stride - 2) / stride + 1, new_rows = (*rows + stride - 2) / stride + 1;
    for (int row = 0; row < new_rows; row++)
        for (int column = 0; column < new_columns; column++)
            warp->nodes[row * new_columns + column] =
                warp->nodes[kept_line(row, stride, *rows) * *columns + kept_line(column, stride, *columns)];
    *columns = new_columns;
    *rows = new_rows;
    warp->node_count = new_columns * new_rows;
}

void warp_finish_file_grid(struct warp *warp, int columns, int rows, bool smooth)
{
    if (columns * rows > 2 * THINNED_ABOVE)
        thin(warp, &columns, &rows);
    else if (columns * rows < FINE_CELLS * FINE_CELLS)
        refine(warp, &columns, &rows, smooth);
    warp_join_grid(warp, columns, rows);
}
