#include "vissys/doctor/rig_facts.h"

#include <sys/param.h>

static struct channel_facts read_channel(const struct rig *rig, int index)
{
    const struct channel *channel = &rig->display->channels[index];
    struct channel_facts facts = {.output = rig->outputs[index],
                                  .width_px = channel->width_px,
                                  .height_px = channel->height_px,
                                  .view_side_px = MAX(channel->view.width_px, channel->view.height_px),
                                  .is_projector = channel->has_projector || channel->warp.kind != WARP_NONE};
    memcpy(facts.name, channel->name, sizeof facts.name);
    return facts;
}

bool rig_facts_read(const struct rig *rig, const struct cluster_settings *share, struct rig_facts *out,
                    struct error *err)
{
    bool all = share->channel_count < 0;
    out->stated_hz = rig->states_refresh_hz ? rig->refresh_hz : 0;
    out->policy = rig->policy;
    out->channel_count = all ? rig->display->channel_count : share->channel_count;
    for (int i = 0; i < out->channel_count; i++) {
        int index = all ? i : rig_find_channel(rig, share->channels[i]);
        if (index < 0)
            return fail(err, ERR_VALUE, "%s has no channel \"%s\", which this computer is set to draw",
                        rig->path, share->channels[i]);
        out->channels[i] = read_channel(rig, index);
    }
    return true;
}

bool channel_names_display(const struct channel_facts *channel)
{
    return channel->output.connector[0] || channel->output.display >= 0;
}

bool channel_is_fullscreen(const struct channel_facts *channel)
{
    return channel_names_display(channel) && !channel->output.placed;
}

const struct channel_facts *rig_facts_find_overlap(const struct rig_facts *rig, int index)
{
    const struct channel_facts *own = &rig->channels[index];
    for (const struct channel_facts *other = rig->channels; other < own; other++)
        if (channel_is_fullscreen(own) && channel_is_fullscreen(other) &&
            own->output.display == other->output.display &&
            strcmp(own->output.connector, other->output.connector) == 0)
            return other;
    return NULL;
}

bool rig_facts_need_positions(const struct rig_facts *rig)
{
    for (int i = 0; i < rig->channel_count; i++)
        if (rig->channels[i].output.placed && !rig->channels[i].output.connector[0])
            return true;
    return false;
}
