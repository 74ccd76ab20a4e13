/* Rectangles of pixels. */
#pragma once

#include <stdbool.h>

/* Counted from the bottom left. */
struct pixel_rect {
    int x, y, width, height;
};

/* An empty rectangle adds nothing. */
struct pixel_rect pixel_rect_union(struct pixel_rect a, struct pixel_rect b);
struct pixel_rect pixel_rect_common(struct pixel_rect a, struct pixel_rect b);
bool pixel_rects_overlap(struct pixel_rect a, struct pixel_rect b);
bool pixel_rects_equal(struct pixel_rect a, struct pixel_rect b);
