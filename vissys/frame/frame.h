/* One channel's finished frame: what the renderer hands to the present pass. Plain values followed by planes
 * of pixels, so that it can lie in shared memory. */
#pragma once

#include <stddef.h>

#include "channels/geometry/view.h"
#include "vissys/frame/movers.h"

enum { FRAME_MAX_TILES = 48 }; /* a side */

/* Four bytes a pixel, rows from the bottom and as long as the view's. An inverse range is a float. */
enum frame_plane {
    PLANE_COLOUR,
    PLANE_INVERSE_RANGE,
    PLANE_MOVER_COLOUR,
    PLANE_MOVER_INVERSE_RANGE,
    PLANE_COUNT
};

/* The most that a channel's frames can measure, margins included. */
struct frame_capacity {
    int width_px, height_px;
};

struct frame {
    struct view view; /* with its margin */
    struct pose eye;
    struct mover_list movers;
    struct frame_tile {
        float furthest, nearest;
    } tiles[FRAME_MAX_TILES][FRAME_MAX_TILES];
    unsigned char planes[];
};

size_t frame_size(struct frame_capacity capacity);

/* From the start of `planes`. */
size_t frame_plane_offset(const struct view *view, enum frame_plane plane);

struct frame_capacity frame_capacity_union(struct frame_capacity a, struct frame_capacity b);

static inline bool plane_holds_colour(enum frame_plane plane)
{
    return plane == PLANE_COLOUR || plane == PLANE_MOVER_COLOUR;
}

/* The rectangles of the planes that hold something. */
struct frame_piece {
    enum frame_plane plane;
    struct pixel_rect rect;
    size_t offset; /* of its corner, from the start of `planes` */
};

enum { FRAME_MAX_PIECES = 2 + 2 * MOVERS_MAX };

int frame_pieces(const struct frame *frame, struct frame_piece out[FRAME_MAX_PIECES]);

/* The side of a tile, and how many there are across and up. */
struct tiling {
    int side_px, columns, rows;
};

struct tiling frame_tiling(const struct view *view);

/* Fills `tiles` from the inverse_range plane. */
void frame_measure_tiles(struct frame *frame);

/* Whether its sizes can be trusted: a renderer may write anything on its way down. */
bool frame_fits(const struct frame *frame, struct frame_capacity capacity);
