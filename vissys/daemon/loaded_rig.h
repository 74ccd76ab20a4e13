/* All that the frame loop needs to show one rig. A change builds a second stage aside and swaps it in whole.
 */
#pragma once

#include "channels/present/warp_pass.h"
#include "vissys/config/settings/cluster_settings.h"
#include "vissys/daemon/display/outputs.h"
#include "vissys/daemon/frame_source.h"

struct stage {
    struct rig *rig;
    struct channel_set channels;
    struct feed *feed; /* NULL with no channels */
    /* In the order of `channels`. Two stages may share outputs and the feed while one replaces the other. */
    struct output *outputs[DISPLAY_MAX_CHANNELS];
    struct warp_pass *warps[DISPLAY_MAX_CHANNELS];
};

/* Takes over the rig. Goes on with the feed of `current`, which may be NULL, if its frames suit the new rig;
 * otherwise starts a renderer. No GL, so any thread. */
struct stage *stage_create(struct rig *rig, const struct cluster_settings *share, const struct stage *current,
                           int64_t virtual_frame_ns, struct error *err);

/* These two need the GL thread. `other` is the stage that may share things with this one, or NULL. */
bool stage_equip_channel(struct stage *stage, int index, struct outputs *outputs, const struct stage *other,
                         struct error *err);
void stage_unequip(struct stage *stage, const struct stage *other);

void stage_destroy(struct stage **stage, const struct stage *other);

static inline const struct channel *stage_channel(const struct stage *stage, int index)
{
    return &stage->rig->display->channels[stage->channels.indices[index]];
}
