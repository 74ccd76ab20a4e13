/* Puts out one channel for a world state: blank, a test pattern, or the newest frame moved to the state. */
#pragma once

#include "channels/present/present.h"
#include "vissys/world/rig.h"

struct presenter;

struct presenter *presenter_create(void);
void presenter_destroy(struct presenter **presenter);

struct presentation {
    const struct rig *rig;
    int channel;
    const struct world_state *state;
    struct warp_pass *warp;
    struct frame_texture *frame; /* unused while the state shows a pattern */
    const struct gl_target *target;
    struct pixel_rect viewport; /* all of the target if empty */
    enum present_output output;
    bool alarm; /* frame the picture in red: it cannot be trusted */
};

bool presenter_draw(struct presenter *presenter, const struct presentation *what, struct error *err);

/* Has the shaders compiled that this channel will need. Needs no frame, and leaves rubbish in the target. */
bool presenter_warm_up(struct presenter *presenter, const struct presentation *what, struct error *err);

/* Packed floats: a component of the direction (0 to 2), or the blend share (3). Left alone where unlit. */
bool presenter_draw_geometry(struct presenter *presenter, const struct presentation *what, int component,
                             struct error *err);
