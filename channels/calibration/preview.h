/* The screen as the eye would see it, from the signals that the projectors get. */
#pragma once

#include "channels/geometry/display.h"

/* `signals` has a picture of any size for each channel; one without pixels is left out. */
struct picture preview_make(const struct display *display, const struct picture *signals, struct vec3 eye_m,
                            int width_px);
