/* The channels of a rig that this computer draws. */
#pragma once

#include "vissys/world/rig.h"

struct channel_set {
    const struct rig *rig;
    int count;
    int indices[DISPLAY_MAX_CHANNELS];
};

static inline const struct channel *channel_set_at(const struct channel_set *set, int index)
{
    return &set->rig->display->channels[set->indices[index]];
}
