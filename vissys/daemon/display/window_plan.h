/* Which windows a rig's channels need. Channels that tile a rectangle share a window, and so one swap. */
#pragma once

#include "vissys/daemon/channel_set.h"
#include "vissys/daemon/display/connector.h"

enum window_kind {
    WINDOW_ORDINARY,   /* wherever there is room */
    WINDOW_PLACED,     /* at its area, which counts from its connector's corner if it has one */
    WINDOW_FULLSCREEN, /* on its connector */
};

struct window_plan {
    enum window_kind kind;
    char title[400];
    char connector[CONNECTOR_NAME_SIZE];
    struct pixel_rect area; /* from the top left */
    uint32_t channels;      /* a bit for each, in the order of the channel set */
};

struct window_plans {
    int count;
    struct window_plan items[DISPLAY_MAX_CHANNELS];
};

struct window_limits {
    const struct connector_list *connectors;
    int max_side_px;
    bool may_span_connectors;
};

/* `connectors[i]` is the one that channel i names or numbers; empty for none. */
void window_plans_make(struct window_plans *plans, const struct channel_set *channels,
                       const char *const *connectors, struct window_limits limits);
/* Whether one window can serve for both. */
bool window_plans_match(const struct window_plan *a, const struct window_plan *b);
/* A channel's part of its window's framebuffer, from the bottom left. */
struct pixel_rect window_plan_viewport(const struct window_plan *plan, const struct output_desc *output,
                                       int width_px, int height_px);

/* Whether two displays refresh alike, as 59.94 and 60 Hz do. */
bool rates_agree(double a_hz, double b_hz);
