/* The display: every channel of an installation, with the screen that they share. */
#pragma once

#include "channels/channel.h"
#include "channels/screen.h"

enum { DISPLAY_MAX_CHANNELS = 32 };

struct display {
    struct vec3 eye_m; /* where the design puts it, in rig axes */
    struct screen screen;
    bool blends, black_lift;
    int channel_count;
    struct channel channels[DISPLAY_MAX_CHANNELS];
};

/* The slow half of calibration: works the projectors' overlaps into their blends' maps, which until then hold
 * only their masks. Call it once. */
void display_compute_blends(struct display *display);

void display_destroy(struct display **display);
