/* An OpenGL ES 3 context that needs no display. */
#pragma once

#include "vissys/base/error.h"

struct gl_headless;

/* Leaves the context current on this thread. */
struct gl_headless *gl_headless_create(struct error *err);
void gl_headless_destroy(struct gl_headless **context);
