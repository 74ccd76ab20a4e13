/* Level ground for runways, made by moving posts, so that pictures and queries agree without further ado. */
#include "terrain/surface/surface.h"

static const double EASING_M = 150.0;

void terrain_level(struct terrain *terrain, struct terrain_strip strip)
{
    const struct surface *surface = terrain->surface;
    struct vec2 start, end;
    if (!georeference_locate(&surface->reference, strip.start, &start) ||
        !georeference_locate(&surface->reference, strip.end, &end))
        return;
    struct vec2 spacing_m = grid_axes_spacing_m(georeference_axes(&surface->reference, strip.start));
    struct vec3 axis_m = vec3((end.x - start.x) * spacing_m.x, (end.y - start.y) * spacing_m.y, 0);
    double length_m = fmax(vec3_length(axis_m), 1e-3);
    /* Every corner of a cell that the strip touches must lie in its plane. */
    double flat_m = strip.width_m / 2 + hypot(spacing_m.x, spacing_m.y) * 1.01, reach_m = flat_m + EASING_M;

    int first_row = (int)clamp(fmin(start.y, end.y) - reach_m / spacing_m.y, 0, surface->rows);
    int end_row = (int)clamp(fmax(start.y, end.y) + reach_m / spacing_m.y + 1, 0, surface->rows);
    int first_column = (int)clamp(fmin(start.x, end.x) - reach_m / spacing_m.x, 0, surface->columns);
    int end_column = (int)clamp(fmax(start.x, end.x) + reach_m / spacing_m.x + 1, 0, surface->columns);
    for (int row = first_row; row < end_row; row++)
        for (int column = first_column; column < end_column; column++) {
            struct vec3 post_m = vec3((column - start.x) * spacing_m.x, (row - start.y) * spacing_m.y, 0);
            double along = vec3_dot(post_m, axis_m) / (length_m * length_m);
            double distance_m = vec3_length(vec3_along(post_m, axis_m, -clamp(along, 0, 1)));
            float *height_m = &terrain_row(terrain, row)[column];
            *height_m = (float)lerp(lerp(strip.start.alt_m, strip.end.alt_m, along), *height_m,
                                    smoothstep(flat_m, reach_m, distance_m));
        }
    pyramid_build(terrain);
}
