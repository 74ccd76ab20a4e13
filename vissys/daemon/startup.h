/* Getting a rig on show while there is no picture to protect: at the start, and after the context has gone.
 */
#pragma once

#include "vissys/daemon/reload/rig_switch.h"

struct startup {
    struct desktop *desktop;
    struct presenter *presenter;
    struct rig_switch *rigs;
    const struct world_state *state;
    const atomic_bool *stopping;
};

/* Returns with the windows open and a frame ready to show, or early and true once `stopping` is set. */
bool startup_show_rig(const struct startup *with, struct error *err);
/* The same, after making the desktop and every GL object anew. It keeps trying for a while, as a GPU takes
 * time to reset. */
bool startup_recover(const struct startup *with, struct error *err);
