/* The flight that a rig gets when it names none. */
#pragma once

#include "terrain/surface/terrain.h"
#include "vissys/world/path.h"

/* A banked figure of eight over the middle of the terrain that loops and clears the ground all the way. */
struct path tour_make(const struct terrain *terrain);
