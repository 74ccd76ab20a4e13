#include "terrain/builtin_range.h"
#include "vissys/rig/readers.h"

struct terrain *read_terrain(struct json place)
{
    struct elevation elevation = builtin_range(1);
    return terrain_build(&elevation, place.err);
}
