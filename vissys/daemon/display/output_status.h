/* What can be said of the place where a channel is shown. */
#pragma once

#include "vissys/daemon/display/swapchain.h"
#include "vissys/world/rig.h"

struct output_status {
    int width_px, height_px;
    char connector[CONNECTOR_NAME_SIZE]; /* empty if unknown */
    double hz;                           /* 0 if unknown */
    enum swap_feedback feedback;
    bool unplugged, hidden;
    char overlaps[CONNECTOR_NAME_SIZE]; /* a display that covers this one on the desktop; empty for none */
    bool unlike_other_projectors;       /* in its rate */
    bool disagrees_with_rig;            /* its rate is not the rig's refresh_hz, and it is no mere monitor */
};
