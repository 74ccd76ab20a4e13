/* One tiling texture that shading reads at several scales: the slope of a craggy surface (red and green),
 * mottling (blue), and the crowns of trees (alpha). */
#pragma once

#include "vissys/gl/gl.h"

GLuint detail_texture_create(void);
