/* The display: every channel of an installation, with the screen that they share. */
#pragma once

#include "channels/channel.h"

enum { DISPLAY_MAX_CHANNELS = 32 };

struct display {
    struct vec3 eye_m; /* where the design puts it, in rig axes */
    int channel_count;
    struct channel channels[DISPLAY_MAX_CHANNELS];
};

/* The slow half of calibration: fills the blends' maps from the overlaps. Until then the maps that would be
 * computed are absent. Touches nothing but the maps. */
void display_compute_blends(struct display *display);

void display_destroy(struct display **display);
