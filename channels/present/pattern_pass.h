/* Draws the test patterns of pattern.h through a channel's warp and blend. */
#pragma once

#include "channels/present/warp_pass.h"
#include "vissys/world/pattern.h"

struct pattern_draw {
    enum pattern pattern;
    const char *name; /* the channel's, and its place in the rig, which picks its colour */
    int index;
};

bool pattern_draw(const struct pattern_draw *what, struct warp_pass *warp, const struct warp_draw *draw,
                  struct gl_program_cache *programs, struct error *err);
