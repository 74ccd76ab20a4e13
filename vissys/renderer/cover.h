/* Covers overlapping rectangles with a few that do not overlap, so that no pixel is blended twice. */
#pragma once

#include <stdint.h>

#include "vissys/base/list.h"
#include "vissys/base/rect.h"

enum { COVER_CELL_PX = 8, COVER_COLUMNS = 64, COVER_ROWS = 64 };
enum { TILE_WIDTH_PX = COVER_COLUMNS * COVER_CELL_PX, TILE_HEIGHT_PX = COVER_ROWS * COVER_CELL_PX };

struct cover {
    struct pixel_rect area; /* at most a tile */
    uint64_t rows[COVER_ROWS];
};

/* Rectangles in another's memory. */
struct rect_span {
    const struct pixel_rect *items;
    int count;
};

struct rects {
    LIST_OF(struct pixel_rect) list;
};

/* An image is worked through in tiles, each of which one cover can hold. False past the last. */
bool cover_tile(struct pixel_rect image, int index, struct pixel_rect *out_tile);

void cover_add(struct cover *cover, struct pixel_rect rect);
/* Takes one rectangle out. False when none is left. */
bool cover_take(struct cover *cover, struct pixel_rect *out_rect);
/* Empties the cover onto the end of the list, and gives what it added. */
struct rect_span cover_take_all(struct cover *cover, struct rects *rects);

/* Stale once the list grows. */
static inline struct rect_span rects_span(const struct rects *rects)
{
    return (struct rect_span){rects->list.items, rects->list.count};
}
