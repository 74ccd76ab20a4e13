/* The supply of frames for this computer's channels: asks the renderer for the right ones, and keeps the
 * newest on the GPU. */
#pragma once

#include "channels/present/frame_texture.h"
#include "vissys/daemon/quality.h"
#include "vissys/daemon/supervisor/supervisor.h"

/* The channels of a rig that this computer draws. */
struct channel_set {
    int count;
    int indices[DISPLAY_MAX_CHANNELS];
};

struct feed {
    struct supervisor *renderer;
    struct exchange_layout layout;
    struct frame_texture
        *textures[DISPLAY_MAX_CHANNELS]; /* the stage makes and destroys these, with its GL */
    struct quality quality;
    const struct render_result *first; /* taken, and waiting for the first slot */
    struct render_ticket shown;
    int64_t shown_at_ns;
    bool opening;        /* the frame on show is the first, and has not been drawn yet */
    double turnaround_s; /* from a request to its first showing, smoothed */
};

struct feed *feed_create(const struct rig *rig, const struct channel_set *channels, bool urgent,
                         int64_t virtual_frame_ns, struct error *err);
void feed_destroy(struct feed **feed);

/* Before a feed goes on show: asks for a frame of this state, and waits for it. The wait gives up if the
 * renderer cannot draw, or once `cancelled` is set. */
void feed_prime(struct feed *feed, const struct rig *rig, const struct channel_set *channels,
                const struct world_state *state);
bool feed_await_first(struct feed *feed, const atomic_bool *cancelled, struct error *err);

/* For the frame loop. */

/* Asks for the state as it will be when the frame is first shown. */
void feed_request(struct feed *feed, const struct rig *rig, const struct channel_set *channels,
                  const struct world_state *state, int64_t delay_ns, int64_t now_ns);

/* A newly finished frame, or NULL. It replaces the one on the GPU only through feed_show(). */
const struct render_result *feed_take(struct feed *feed, const struct frame_policy *policy, int64_t now_ns);
void feed_show(struct feed *feed, const struct render_result *result, int64_t now_ns);
