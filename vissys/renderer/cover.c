#include "vissys/renderer/cover.h"

bool cover_tile(struct pixel_rect image, int index, struct pixel_rect *out_tile)
{
    int columns = (image.width + TILE_WIDTH_PX - 1) / TILE_WIDTH_PX;
    struct pixel_rect tile = {index % columns * TILE_WIDTH_PX, index / columns * TILE_HEIGHT_PX,
                              TILE_WIDTH_PX, TILE_HEIGHT_PX};
    *out_tile = pixel_rect_common(tile, image);
    return out_tile->width > 0;
}

static uint64_t bit_run(int first, int count)
{
    return (count == 64 ? UINT64_MAX : ((uint64_t)1 << count) - 1) << first;
}

void cover_add(struct cover *cover, struct pixel_rect rect)
{
    rect = pixel_rect_common(rect, cover->area);
    if (!rect.width)
        return;
    int x = rect.x - cover->area.x, y = rect.y - cover->area.y, first = x / COVER_CELL_PX;
    uint64_t cells = bit_run(first, (x + rect.width - 1) / COVER_CELL_PX - first + 1);
    for (int row = y / COVER_CELL_PX; row <= (y + rect.height - 1) / COVER_CELL_PX; row++)
        cover->rows[row] |= cells;
}

bool cover_take(struct cover *cover, struct pixel_rect *out_rect)
{
    int row = 0;
    while (row < COVER_ROWS && !cover->rows[row])
        row++;
    if (row == COVER_ROWS)
        return false;
    int first = __builtin_ctzll(cover->rows[row]), columns = 1, rows = 0;
    while (first + columns < COVER_COLUMNS && cover->rows[row] >> (first + columns) & 1)
        columns++;
    for (uint64_t cells = bit_run(first, columns);
         row + rows < COVER_ROWS && (cover->rows[row + rows] & cells) == cells; rows++)
        cover->rows[row + rows] &= ~cells;
    struct pixel_rect rect = {cover->area.x + first * COVER_CELL_PX, cover->area.y + row * COVER_CELL_PX,
                              columns * COVER_CELL_PX, rows * COVER_CELL_PX};
    *out_rect = pixel_rect_common(rect, cover->area);
    return true;
}

struct rect_span cover_take_all(struct cover *cover, struct rects *rects)
{
    int first = rects->list.count;
    for (struct pixel_rect rect; cover_take(cover, &rect);)
        *list_add(rects->list, 1) = rect;
    if (rects->list.count == first)
        return (struct rect_span){0};
    return (struct rect_span){rects->list.items + first, rects->list.count - first};
}
