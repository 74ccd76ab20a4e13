/* The display: every channel of an installation, with the screen that they share. */
#pragma once

#include "channels/geometry/channel.h"
#include "channels/geometry/screen.h"

enum { DISPLAY_MAX_CHANNELS = 32 };

struct display {
    struct vec3 eye_m; /* where the design puts it, in rig axes */
    struct screen screen;
    bool blends, black_lift;
    int channel_count;
    struct channel channels[DISPLAY_MAX_CHANNELS];
};

void display_destroy(struct display **display);
