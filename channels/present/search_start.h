/* Where the depth search of shaders/present/reproject.glsl starts. Moving the frame's tiles forward, a few
 * thousand points instead of a point a pixel, tells each block of new rays the nearest surface that it can
 * meet. */
#pragma once

#include "vissys/frame/frame.h"

struct search_start {
    struct view view; /* in its own axes */
    struct tiling tiling;
    struct frame_tile tiles[FRAME_MAX_TILES][FRAME_MAX_TILES];
    struct vec3 directions[FRAME_MAX_TILES][FRAME_MAX_TILES];
    float nearest[FRAME_MAX_TILES][FRAME_MAX_TILES]; /* the result */
};

void search_start_take(struct search_start *start, const struct frame *frame);

/* `travel_m` leads from the frame's eye to the new one, in the axes of the frame's view. */
void search_start_move(struct search_start *start, struct vec3 travel_m);
