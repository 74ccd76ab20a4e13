/* What a rig asks of one computer. */
#pragma once

#include "vissys/config/settings/settings.h"
#include "vissys/world/rig.h"

struct channel_facts {
    char name[CHANNEL_NAME_SIZE];
    struct output_desc output;
    int width_px, height_px; /* its resolution */
    int view_side_px;        /* the longer side of the view that is drawn for it */
    bool is_projector;
};

struct rig_facts {
    double stated_hz; /* 0 unless the rig states a rate */
    struct frame_policy policy;
    int channel_count; /* that this computer draws */
    struct channel_facts channels[DISPLAY_MAX_CHANNELS];
};

/* Fails if the settings name a channel that the rig lacks. */
bool rig_facts_read(const struct rig *rig, const struct cluster_settings *share, struct rig_facts *out,
                    struct error *err);

/* By its connector or its number. */
bool channel_names_display(const struct channel_facts *channel);
bool channel_is_fullscreen(const struct channel_facts *channel);
/* An earlier channel that fills the same display as this one; NULL if there is none. */
const struct channel_facts *rig_facts_find_overlap(const struct rig_facts *rig, int index);
/* See video_init(). */
bool rig_facts_need_positions(const struct rig_facts *rig);
