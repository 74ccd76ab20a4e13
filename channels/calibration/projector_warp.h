/* The warp that follows from a projector and a screen. */
#pragma once

#include "channels/geometry/channel.h"
#include "channels/geometry/screen.h"

/* Where the content of a projector pixel belongs on the screen, with the trim taken into account. */
bool channel_throw(const struct channel *channel, const struct screen *screen, struct vec2 uv,
                   struct screen_hit *out);

/* Sets the channel's warp and its mesh error. The mesh holds for eyes well away from `eye_m` too. */
void channel_generate_warp(struct channel *channel, const struct screen *screen, struct vec3 eye_m);
