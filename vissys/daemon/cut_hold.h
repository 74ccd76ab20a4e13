/* A frame from before a cut cannot be moved to a pose after it. It stands still until the next arrives. */
#pragma once

#include "vissys/world/world_state.h"

/* Start with all zeros. */
struct cut_hold {
    struct motion last_served; /* the last that the frame on show could be moved to */
    bool as_drawn;
    struct world_state held;
};

/* The state to present: `state` itself unless the frame predates its cut. `is_new` for a frame's first
 * showing. */
const struct world_state *cut_hold_apply(struct cut_hold *hold, const struct world_state *state,
                                         bool predates_cut, bool is_new);
