/* The ground and the origin that a scene counts from. */
#pragma once

#include "terrain/surface/terrain.h"

/* What gives `agl`, and `east`, `north` and `up`, their meaning. */
struct site {
    const struct terrain *terrain;
    struct geodetic origin;
};
