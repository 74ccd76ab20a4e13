/* Edge blends and black levels for projectors that share a screen. */
#pragma once

#include "channels/geometry/display.h"

/* The slow half of calibration: works the projectors' overlaps into their blends' maps, which until then hold
 * only their masks. Call it once. */
void display_compute_blends(struct display *display);
