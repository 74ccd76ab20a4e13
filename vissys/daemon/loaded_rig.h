/* All that the frame loop needs to show one rig. A change builds a second one aside, and swaps it in whole.
 */
#pragma once

#include "channels/present/presenter.h"
#include "vissys/daemon/display/outputs.h"
#include "vissys/daemon/frames/frame_source.h"
#include "vissys/daemon/hooks.h"

struct loaded_rig;

/* Takes over the rig. Goes on with the frame source of `current`, which may be NULL, if its frames suit the
 * new rig; otherwise starts a renderer. These two need no GL, and suit any thread. */
struct loaded_rig *loaded_rig_create(struct rig *rig, const struct cluster_settings *share,
                                     const struct frame_source_desc *source, const struct loaded_rig *current,
                                     struct error *err);
void loaded_rig_destroy(struct loaded_rig **loaded);

const struct channel_set *loaded_rig_channels(const struct loaded_rig *loaded);
/* NULL with no channels. */
struct frame_source *loaded_rig_source(const struct loaded_rig *loaded);

/* The rest is for the frame loop. */

struct preparation {
    struct desktop *desktop;
    struct presenter *presenter;
    const struct loaded_rig *current; /* whose windows may be shared; NULL for none */
    const struct world_state *state;  /* the rig's just now, for its first frame */
};

/* One small step towards having its GL objects, its shaders and a first frame. `out_idle` says that it now
 * only waits for the renderer. */
enum progress loaded_rig_prepare(struct loaded_rig *loaded, const struct preparation *with, bool *out_idle,
                                 struct error *err);
/* Ends its renderer, if it has one of its own. Once this is true, the next call does not wait. */
bool loaded_rig_halt(struct loaded_rig *loaded);
/* It may then be prepared again. */
void loaded_rig_destroy_gl(struct loaded_rig *loaded);
/* As it replaces `old` on show. */
void loaded_rig_take_over(struct loaded_rig *loaded, struct loaded_rig *old);

struct outputs *loaded_rig_outputs(const struct loaded_rig *loaded);

struct drawing {
    struct presenter *presenter;
    const struct loop_hooks *hooks; /* may be NULL */
    const struct world_state *state;
    bool alarm;
    uint32_t channels;
    struct picture *const *captures; /* may be NULL; these channels are drawn too */
};

/* Returns once the GPU is done. */
bool loaded_rig_draw(struct loaded_rig *loaded, const struct drawing *drawing, struct error *err);
/* After the swap. */
void loaded_rig_collect_captures(struct loaded_rig *loaded, struct picture *const *captures);
