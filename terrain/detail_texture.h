/* One tiling texture that shading reads at several scales: the slope of a craggy surface (red and green),
 * mottling (blue), and the crowns of trees (alpha). */
#pragma once

#include "vissys/base/gl.h"

GLuint detail_texture_create(void);
