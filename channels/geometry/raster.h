/* Triangles on the CPU. */
#pragma once

#include "vissys/base/vec.h"

/* Visits the whole-numbered points of a grid that lie in the triangle or on its border. */
void raster_triangle(const struct vec2 corners[3], int columns, int rows,
                     void (*visit)(void *context, int column, int row, const double weights[3]),
                     void *context);
