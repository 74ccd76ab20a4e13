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
    bool disagrees_with_rig; /* its rate is not the rig's refresh_hz, and it is no mere monitor */
};
