/* The world state in a message. */
#pragma once

#include "vissys/cluster/codec.h"
#include "vissys/world/world_state.h"

void codec_world_state(struct codec *codec, struct world_state *state);
