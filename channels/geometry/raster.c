#include "channels/geometry/raster.h"

void raster_triangle(const struct vec2 corners[3], int columns, int rows,
                     void (*visit)(void *context, int column, int row, const double weights[3]),
                     void *context)
{
    const double slack = 1e-4;
    struct vec2 a = corners[0], b = corners[1], c = corners[2];
    double scale = 1 / vec2_area(a, b, c);
    if (!isfinite(scale))
        return;
    int left = (int)clamp(ceil(fmin(fmin(a.x, b.x), c.x) - slack), 0, columns),
        right = (int)clamp(fmax(fmax(a.x, b.x), c.x) + 1 + slack, 0, columns);
    int bottom = (int)clamp(ceil(fmin(fmin(a.y, b.y), c.y) - slack), 0, rows),
        top = (int)clamp(fmax(fmax(a.y, b.y), c.y) + 1 + slack, 0, rows);
    for (int row = bottom; row < top; row++)
        for (int column = left; column < right; column++) {
            struct vec2 point = {column, row};
            double first = vec2_area(point, b, c) * scale, second = vec2_area(a, point, c) * scale;
            if (first > -slack && second > -slack && first + second < 1 + slack)
                visit(context, column, row, (double[]){first, second, 1 - first - second});
        }
}
