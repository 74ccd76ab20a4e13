/* A channel is one projector or monitor: a view, a warp and a blend. */
#pragma once

#include "channels/blend.h"
#include "channels/view.h"
#include "channels/warp.h"

enum { CHANNEL_NAME_SIZE = 128, CHANNEL_MAX_SIDE_PX = 8192 };

struct channel {
    char name[CHANNEL_NAME_SIZE];
    int width_px, height_px;
    struct view view; /* for the rig's own eye; its size in pixels is the scene's, and may differ from ours */
    struct warp warp;
    struct blend blend;
};

/* The view that covers all the channel shows to an eye at `eye_m`, with the kind and size of channel->view.
 * Only WARP_TO_SCREEN makes it depend on the eye. Allocates nothing and is quick enough for every refresh. */
struct view channel_view(const struct channel *channel, struct vec3 eye_m);
