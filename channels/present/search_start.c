#include "channels/present/search_start.h"

#include <string.h>

/* From a tile's centre to its edge, and a little more, since a tile grows as it comes closer. */
static const double HALF_TILE = 0.55;

void search_start_take(struct search_start *start, const struct frame *frame)
{
    start->view = frame->view;
    start->view.rig_from_view = MAT3_IDENTITY;
    start->tiling = frame_tiling(&frame->view);
    memcpy(start->tiles, frame->tiles, sizeof start->tiles);
    double width = (double)start->tiling.side_px / frame->view.width_px;
    double height = (double)start->tiling.side_px / frame->view.height_px;
    for (int row = 0; row < start->tiling.rows; row++)
        for (int column = 0; column < start->tiling.columns; column++)
            start->directions[row][column] =
                view_direction(&start->view, (struct vec2){(column + 0.5) * width, (row + 0.5) * height});
}

/* In tiles. */
static bool landing(const struct search_start *start, struct vec3 direction, struct vec3 travel_m,
                    float inverse_range, struct vec2 *out_place)
{
    struct vec2 uv;
    if (!view_project(&start->view, vec3_along(direction, travel_m, -inverse_range), &uv))
        return false;
    *out_place = (struct vec2){uv.x * start->view.width_px / start->tiling.side_px,
                               uv.y * start->view.height_px / start->tiling.side_px};
    return true;
}

static void cover(struct search_start *start, struct vec2 a, struct vec2 b, float inverse_range)
{
    int columns = start->tiling.columns, rows = start->tiling.rows;
    int left = (int)clamp(fmin(a.x, b.x) - HALF_TILE, 0, columns),
        right = (int)clamp(fmax(a.x, b.x) + HALF_TILE + 1, 0, columns);
    int bottom = (int)clamp(fmin(a.y, b.y) - HALF_TILE, 0, rows),
        top = (int)clamp(fmax(a.y, b.y) + HALF_TILE + 1, 0, rows);
    for (int row = bottom; row < top; row++)
        for (int column = left; column < right; column++)
            if (start->nearest[row][column] < inverse_range)
                start->nearest[row][column] = inverse_range;
}

void search_start_move(struct search_start *start, struct vec3 travel_m)
{
    /* Where nothing lands, the far side of what was there is the best guess. */
    for (int row = 0; row < start->tiling.rows; row++)
        for (int column = 0; column < start->tiling.columns; column++)
            start->nearest[row][column] = start->tiles[row][column].furthest;

    for (int row = 0; row < start->tiling.rows; row++)
        for (int column = 0; column < start->tiling.columns; column++) {
            struct frame_tile tile = start->tiles[row][column];
            struct vec3 direction = start->directions[row][column];
            struct vec2 front, back;
            if (tile.nearest > 0 && landing(start, direction, travel_m, tile.nearest, &front) &&
                landing(start, direction, travel_m, tile.furthest, &back))
                cover(start, front, back, tile.nearest);
        }
}
