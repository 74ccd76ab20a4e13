/* Where things fall in an image, for every kind of view. Points count from the eye, in the axes that
 * view_direction() gives: set the view's rig_from_view to the camera's enu_from_view. Answers are never too
 * small. */
#pragma once

#include <stdint.h>

#include "channels/geometry/view.h"
#include "vissys/world/quadric.h"

/* The directions within an angle of an axis. */
struct cone {
    struct vec3 axis;
    double cosine, sine;
};

struct cone cone_of_image(const struct view *view);
bool cone_meets_ball(const struct cone *cone, struct vec3 centre, double radius);

struct footprint {
    struct pixel_rect rect; /* inside the image; empty for what is not seen */
    /* A rectangle that may lie aslant, and so fits a slender thing closely: centre ± along ± across. */
    struct vec2 centre, along, across;
};

/* With a pixel to spare on every side. */
struct footprint footprint_of_box(const struct view *view, const struct affine *box);

/* The directions d with dot(axis, d) >= least. */
struct pixel_rect footprint_of_cap(const struct view *view, struct vec3 axis, double least);

/* Covers overlapping rectangles with a few that do not overlap, so that no pixel is blended twice. */
enum { COVER_CELL_PX = 8, COVER_COLUMNS = 64, COVER_ROWS = 64 };

struct cover {
    struct pixel_rect area; /* at most COVER_COLUMNS by COVER_ROWS cells */
    uint64_t rows[COVER_ROWS];
};

void cover_add(struct cover *cover, struct pixel_rect rect);
/* Takes one rectangle out. False when none is left. */
bool cover_take(struct cover *cover, struct pixel_rect *out_rect);
