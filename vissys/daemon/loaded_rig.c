#include "vissys/daemon/loaded_rig.h"

#include <stdlib.h>

static bool choose_channels(struct stage *stage, const struct cluster_settings *share, struct error *err)
{
    const struct rig *rig = stage->rig;
    bool all = share->channel_count < 0;
    stage->channels.count = all ? rig->display->channel_count : share->channel_count;
    for (int i = 0; i < stage->channels.count; i++) {
        stage->channels.indices[i] = all ? i : rig_find_channel(rig, share->channels[i]);
        if (stage->channels.indices[i] < 0)
            return fail(err, ERR_VALUE, "%s has no channel \"%s\", which this computer is set to draw",
                        rig->path, share->channels[i]);
    }
    return true;
}

static bool frames_suit(const struct stage *from, const struct stage *to)
{
    bool suit = from->rig->scene == to->rig->scene && from->channels.count == to->channels.count;
    for (int i = 0; suit && i < to->channels.count; i++) {
        const struct channel *before = stage_channel(from, i), *after = stage_channel(to, i);
        struct lens_uniforms a = view_lens(&before->view), b = view_lens(&after->view);
        suit = strcmp(before->name, after->name) == 0 && a.kind == b.kind && a.shape.x == b.shape.x &&
               a.shape.y == b.shape.y;
    }
    return suit;
}

struct stage *stage_create(struct rig *rig, const struct cluster_settings *share, const struct stage *current,
                           int64_t virtual_frame_ns, struct error *err)
{
    struct stage *stage = allocate(1, sizeof *stage);
    stage->rig = rig;
    bool ok = choose_channels(stage, share, err);
    if (ok && stage->channels.count > 0)
        ok = (stage->feed = current && frames_suit(current, stage)
                                ? current->feed
                                : feed_create(rig, &stage->channels, !current, virtual_frame_ns, err));
    if (!ok)
        stage_destroy(&stage, current);
    return stage;
}

bool stage_equip_channel(struct stage *stage, int index, struct outputs *outputs, const struct stage *other,
                         struct error *err)
{
    const struct channel *channel = stage_channel(stage, index);
    const struct output_desc *desc = &stage->rig->outputs[stage->channels.indices[index]];
    for (int i = 0; other && i < other->channels.count; i++)
        if (output_matches(other->outputs[i], channel->name, desc))
            stage->outputs[index] = other->outputs[i];
    if (!stage->outputs[index] && !(stage->outputs[index] = output_open(outputs, channel->name, desc, err)))
        return false;

    struct frame_texture **texture = &stage->feed->textures[index];
    if (!*texture && !(*texture = frame_texture_create(stage->feed->layout.capacities[index], err)))
        return false;
    stage->warps[index] = warp_pass_create(channel, err);
    return stage->warps[index];
}

static bool uses_output(const struct stage *stage, const struct output *output)
{
    for (int i = 0; stage && i < stage->channels.count; i++)
        if (stage->outputs[i] == output)
            return true;
    return false;
}

static bool owns_feed(const struct stage *stage, const struct stage *other)
{
    return stage->feed && !(other && other->feed == stage->feed);
}

void stage_unequip(struct stage *stage, const struct stage *other)
{
    for (int i = 0; i < stage->channels.count; i++) {
        warp_pass_destroy(&stage->warps[i]);
        if (owns_feed(stage, other))
            frame_texture_destroy(&stage->feed->textures[i]);
    }
    for (int i = 0; i < stage->channels.count;
         i++) /* last, since the last window takes the context with it */
        if (!uses_output(other, stage->outputs[i]))
            output_close(&stage->outputs[i]);
}

void stage_destroy(struct stage **stage, const struct stage *other)
{
    if (!*stage)
        return;
    if (owns_feed(*stage, other))
        feed_destroy(&(*stage)->feed);
    rig_destroy(&(*stage)->rig);
    free(*stage);
    *stage = NULL;
}
