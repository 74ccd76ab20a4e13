/* An OpenGL ES 3 context that needs no display. */
#pragma once

#include "vissys/base/error.h"
#include "vissys/base/gpu_info.h"

struct gl_headless;

/* Leaves the context current on this thread. */
struct gl_headless *gl_headless_create(struct error *err);
/* On the GPU behind a node in /dev/dri, or on none. An empty `device` takes the first GPU that opens, and
 * else the software rasteriser, as the call above does. */
struct gl_headless *gl_headless_create_on(const char *device, enum gpu_priority priority, struct error *err);
void gl_headless_destroy(struct gl_headless **context);
