/* The maximum mipmap (Tevs, Ihrke and Seidel 2008): each cell holds the highest post in it or on its border.
 */
#include <stdlib.h>
#include <sys/param.h>

#include "terrain/surface/surface.h"

enum { LANES = 8 }; /* loops of a fixed, short length are the ones that compilers turn into vector code */

static void find_range(struct terrain *terrain)
{
    struct surface *surface = terrain->surface;
    size_t count = (size_t)surface->columns * (size_t)surface->rows, at = 0;
    const float *heights_m = terrain->heights_m;
    float low[LANES], high[LANES];
    for (int i = 0; i < LANES; i++)
        low[i] = high[i] = heights_m[0];
    for (; at + LANES <= count; at += LANES)
        for (size_t i = 0; i < LANES; i++) {
            low[i] = MIN(low[i], heights_m[at + i]);
            high[i] = MAX(high[i], heights_m[at + i]);
        }
    surface->lowest_m = surface->highest_m = heights_m[0];
    for (size_t i = 0; i < LANES; i++) {
        float rest_m = heights_m[MIN(at + i, count - 1)];
        surface->lowest_m = fmin(surface->lowest_m, MIN(low[i], rest_m));
        surface->highest_m = fmax(surface->highest_m, MAX(high[i], rest_m));
    }
    surface->base_m = floor(surface->lowest_m);
    surface->step_m = exp2(ceil(log2((surface->highest_m - surface->base_m + 1.0) / 65000.0)));
}

static void find_beyond(struct terrain *terrain)
{
    struct surface *surface = terrain->surface;
    double lowest_m = surface->highest_m;
    for (int row = 0; row < surface->rows; row++)
        for (int column = 0; column < surface->columns;
             column += row == 0 || row == surface->rows - 1 ? 1 : surface->columns - 1)
            lowest_m = fmin(lowest_m, terrain_row(terrain, row)[column]);
    surface->beyond_m = fmax(lowest_m, surface->water_m);
}

static void build_first_level(struct terrain *terrain)
{
    const struct surface *surface = terrain->surface;
    int last_column = surface->columns - 1, last_row = surface->rows - 1,
        cells = level_cells(surface->columns, 1);
    float base_m = (float)surface->base_m, steps_per_m = (float)(1.0 / surface->step_m);
    for (int row = 0; row < level_cells(surface->rows, 1); row++) {
        const float *a = terrain_row(terrain, 2 * row), *b = terrain_row(terrain, 2 * row + 1);
        const float *c = terrain_row(terrain, MIN(2 * row + 2, last_row));
        uint16_t *out = pyramid_row(terrain, 1, row);
        float left_m = MAX(MAX(a[0], b[0]), c[0]);
        for (int cell = 0; cell < cells; cell++) {
            int middle = 2 * cell + 1, right = MIN(middle + 1, last_column);
            float middle_m = MAX(MAX(a[middle], b[middle]), c[middle]),
                  right_m = MAX(MAX(a[right], b[right]), c[right]);
            out[cell] = (uint16_t)((MAX(MAX(left_m, middle_m), right_m) - base_m) * steps_per_m +
                                   1.5f); /* never too low */
            left_m = right_m;
        }
    }
}

static void build_level(struct terrain *terrain, int level)
{
    const struct surface *surface = terrain->surface;
    int last_column = level_cells(surface->columns, level - 1) - 1,
        last_row = level_cells(surface->rows, level - 1) - 1;
    for (int row = 0; 2 * row <= last_row; row++) {
        const uint16_t *a = pyramid_row(terrain, level - 1, 2 * row),
                       *b = pyramid_row(terrain, level - 1, MIN(2 * row + 1, last_row));
        uint16_t *out = pyramid_row(terrain, level, row);
        for (int left = 0; left <= last_column; left += 2) {
            int right = MIN(left + 1, last_column);
            out[left / 2] = MAX(MAX(a[left], b[left]), MAX(a[right], b[right]));
        }
    }
}

void pyramid_build(struct terrain *terrain)
{
    find_range(terrain);
    find_beyond(terrain);
    build_first_level(terrain);
    for (int level = 2; level <= terrain->surface->top_level; level++)
        build_level(terrain, level);
}
