/* The present pass: a frame, moved to the newest pose, through a channel's warp and blend. Windows, headless
 * runs and stills all come through here. Once its shader variant exists, it allocates nothing. */
#pragma once

#include "channels/frame_texture.h"
#include "channels/reprojection.h"
#include "channels/warp_pass.h"

struct present {
    struct gl_program_cache *programs;
    struct warp_pass *warp;
    struct warp_draw draw;
    struct frame_texture *frame;
    enum reprojection_mode mode;
    struct pose eye;                /* the newest */
    struct pose movers[MOVERS_MAX]; /* the newest poses of the frame's movers */
    bool range; /* write the packed nearness in place of the signal, and NaN where unlit */
};

bool present_draw(const struct present *present, struct error *err);
