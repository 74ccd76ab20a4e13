/* Files that the build embeds: shaders, the console's page, the shipped models. */
#pragma once

#include <stddef.h>

struct asset {
    const char *name; /* its path in the source tree, such as "shaders/present/warp.vert" */
    const char *data; /* followed by a NUL */
    size_t size;
};

extern const struct asset asset_table[]; /* ends with a NULL name */

/* NULL if there is none. */
const struct asset *asset_find(const char *name);
