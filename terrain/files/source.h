/* Elevation and imagery from the files that people have. */
#pragma once

#include "terrain/surface/surface.h"

enum height_encoding { ENCODING_PLAIN, ENCODING_TERRARIUM, ENCODING_TERRAIN_RGB };
#define HEIGHT_ENCODING_WORDS "plain terrarium terrain-rgb"

enum { SOURCE_MAX_FILES = 4096, IMAGERY_MAX_SIDE_PX = 8192 };

/* What a rig says beside the files. Numbers are NaN where it says nothing. */
struct source {
    int path_count;
    char **paths; /* files, or folders of tiles; none for the built-in range */
    uint32_t seed;
    const char *crs, *imagery;
    struct geodetic centre; /* of a grid that has no place of its own */
    double spacing_m, height_scale, height_offset_m, unit_m;
    double water_m; /* -INFINITY for none; NaN for sea level if the files show a sea */
    enum height_encoding encoding;
};

struct terrain *source_load(const struct source *source, struct error *err);
