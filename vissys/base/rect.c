#include "vissys/base/rect.h"

#include <sys/param.h>

#include "vissys/base/vec.h"

struct pixel_rect pixel_rect_union(struct pixel_rect a, struct pixel_rect b)
{
    if (a.width == 0 || b.width == 0)
        return a.width ? a : b;
    int left = MIN(a.x, b.x), bottom = MIN(a.y, b.y);
    return (struct pixel_rect){left, bottom, MAX(a.x + a.width, b.x + b.width) - left,
                               MAX(a.y + a.height, b.y + b.height) - bottom};
}

struct pixel_rect pixel_rect_common(struct pixel_rect a, struct pixel_rect b)
{
    int left = clamp_int(a.x, b.x, b.x + b.width), right = clamp_int(a.x + a.width, b.x, b.x + b.width);
    int bottom = clamp_int(a.y, b.y, b.y + b.height), top = clamp_int(a.y + a.height, b.y, b.y + b.height);
    return right > left && top > bottom ? (struct pixel_rect){left, bottom, right - left, top - bottom}
                                        : (struct pixel_rect){0};
}

bool pixel_rects_overlap(struct pixel_rect a, struct pixel_rect b)
{
    return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

bool pixel_rects_equal(struct pixel_rect a, struct pixel_rect b)
{
    return a.x == b.x && a.y == b.y && a.width == b.width && a.height == b.height;
}
