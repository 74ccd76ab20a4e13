#include "vissys/daemon/cut_hold.h"

const struct world_state *cut_hold_apply(struct cut_hold *hold, const struct world_state *state,
                                         bool predates_cut, bool is_new)
{
    if (!predates_cut || state->pattern != PATTERN_NONE) {
        hold->last_served = state->vehicle;
        hold->as_drawn = false;
        return state;
    }
    world_state_copy(&hold->held, state);
    hold->held.vehicle = hold->last_served;
    hold->as_drawn |= is_new; /* from between two cuts, for all we know */
    if (hold->as_drawn)
        hold->held.reprojection = REPROJECT_OFF;
    return &hold->held;
}
