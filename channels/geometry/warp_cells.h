/* A coarse index of a warp: which projector pixels can look into a given cone. */
#pragma once

#include "channels/geometry/view.h"
#include "channels/geometry/warp.h"

enum { WARP_CELLS = 16 };

/* Each cell of the projector's image has a box around its targets: screen points, or unit directions. */
struct warp_cells {
    struct warp_cell {
        struct vec3 low, high;
    } cells[WARP_CELLS][WARP_CELLS];
};

void warp_cells_build(struct warp_cells *index, const struct warp *warp, const struct view *view);

/* In cells. `eye_m` is zero where the targets are directions. */
struct pixel_rect warp_cells_in_cone(const struct warp_cells *index, struct vec3 eye_m, struct vec3 axis_rig,
                                     double half_angle_rad);
