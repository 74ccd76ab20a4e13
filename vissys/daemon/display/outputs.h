/* The windows of one rig's channels. A set of channels is a mask with a bit for each, in the order of the
 * channel set. */
#pragma once

#include "vissys/daemon/channel_set.h"
#include "vissys/daemon/display/desktop.h"
#include "vissys/daemon/display/output_status.h"

struct outputs;

/* Shares the windows that suit it with `previous`, which may be NULL. New ones stay closed until
 * outputs_update(). The channel set must outlive it. */
struct outputs *outputs_create(struct desktop *desktop, const struct channel_set *channels,
                               const struct outputs *previous, struct error *err);
void outputs_destroy(struct outputs **outputs);
/* Closes the windows that no other rig shares. */
void outputs_retire(struct outputs *outputs);

/* Once a slot, after desktop_poll(): has the windows follow their displays. */
bool outputs_update(struct outputs *outputs, struct pace pace, struct error *err);
/* Before the first slot: shows black until the displays' rates and phases are known. */
void outputs_settle(struct outputs *outputs);

/* The window that the frame loop follows: a projector's, at the rate that most of them have. NULL if none is
 * seen. */
const struct swapchain *outputs_pacesetter(const struct outputs *outputs);

/* The channels whose windows can take a picture now. */
uint32_t outputs_ready(struct outputs *outputs, int64_t now_ns);
/* When a window cannot wait for the next slot, and then which. */
int64_t outputs_next_due_ns(const struct outputs *outputs);
uint32_t outputs_claim_due(struct outputs *outputs, int64_t now_ns);

/* Makes the channel's window current and returns its target; NULL while it has none. */
const struct gl_target *outputs_begin(struct outputs *outputs, int channel);
struct pixel_rect outputs_viewport(const struct outputs *outputs, int channel);

struct output_picture {
    int64_t frame_number; /* a window that has not shown it yet counts it as fresh, */
    enum slot_kind kind;  /* and otherwise as this */
    int64_t pose_ns;
};

void outputs_swap(struct outputs *outputs, uint32_t channels, struct output_picture picture);

/* The next of the refreshes that the system has told of. False when there is none. */
bool outputs_take_record(struct outputs *outputs, int64_t now_ns, uint32_t *out_channels,
                         struct refresh_record *out_record);
struct output_status outputs_status(const struct outputs *outputs, int channel);
