/* A way round one cost of Mesa's software rasteriser. It checks a uniform's bounds at every use, which takes
 * a dozen cycles for each eight pixels, whereas a flat input is loaded plainly. So for full-screen passes
 * there, the vertex shader reads the fragment shader's plain uniforms and hands them on. GPUs get the shaders
 * as written, and so does the software rasteriser with VISSYS_GL_AS_WRITTEN set. */
#pragma once

#include <stdbool.h>

struct hoisted {
    char *vertex, *fragment; /* release both with free() */
};

bool gl_is_software(void);

struct hoisted gl_hoist_uniforms(const char *vertex, const char *fragment);
