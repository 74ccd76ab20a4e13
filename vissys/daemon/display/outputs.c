#include "vissys/daemon/display/outputs.h"

#include <stdlib.h>
#include <sys/param.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/pacesetter.h"
#include "vissys/daemon/display/video.h"
#include "vissys/daemon/display/window.h"

static const int64_t LONGEST_SETTLING_NS = NS_PER_S / 2, SETTLING_STEP_NS = NS_PER_MS;

struct outputs {
    struct desktop *desktop;
    const struct channel_set *channels;
    struct window_plans plans;
    struct window *windows[DISPLAY_MAX_CHANNELS]; /* in the order of the plans */
    int64_t frame_numbers[DISPLAY_MAX_CHANNELS];  /* that each has shown last */
    int window_of_channel[DISPLAY_MAX_CHANNELS];
    int pacesetter; /* a window, or -1 */
};

static const struct output_desc *desc_of(const struct outputs *outputs, int channel)
{
    return &outputs->channels->rig->outputs[outputs->channels->indices[channel]];
}

static struct swapchain *chain_of(const struct outputs *outputs, int window)
{
    return window_swapchain(outputs->windows[window]);
}

/* A number can only be told from a display that is there. It is no fault of the rig, so a service tries
 * again. */
static const char *connector_of(const struct outputs *outputs, int channel, struct error *err)
{
    const struct output_desc *desc = desc_of(outputs, channel);
    if (desc->display < 0 || desktop_is_headless(outputs->desktop))
        return desc->connector;
    const char *connector = desktop_connector_of_display(outputs->desktop, desc->display);
    if (connector)
        return connector;
    char found[600];
    connector_list_describe(desktop_connectors(outputs->desktop), found, sizeof found);
    error_set(
        err, ERR_SYSTEM,
        "channel \"%s\": output.display is %d, but the displays here are: %s; connect it, change the number, "
        "name its connector so that it can be waited for, or add --headless",
        channel_set_at(outputs->channels, channel)->name, desc->display, found);
    return NULL;
}

static bool make_plans(struct outputs *outputs, struct error *err)
{
    const char *connectors[DISPLAY_MAX_CHANNELS];
    for (int i = 0; i < outputs->channels->count; i++)
        if (!(connectors[i] = connector_of(outputs, i, err)))
            return false;
    const struct video *video = desktop_video(outputs->desktop);
    struct window_limits limits = {.connectors = desktop_connectors(outputs->desktop),
                                   .max_side_px = video ? desktop_gpu(outputs->desktop)->max_image_px : 0,
                                   .may_span_connectors = video && video->system->places_windows};
    window_plans_make(&outputs->plans, outputs->channels, connectors, limits);
    for (int window = 0; window < outputs->plans.count; window++)
        for (int i = 0; i < outputs->channels->count; i++)
            if (outputs->plans.items[window].channels & 1u << i)
                outputs->window_of_channel[i] = window;
    return true;
}

static struct window *find_window(const struct outputs *previous, const struct window_plan *plan)
{
    for (int i = 0; previous && i < previous->plans.count; i++) {
        const struct window_plan *own = &previous->plans.items[i];
        bool same_texture =
            !desktop_is_headless(previous->desktop) || pixel_rects_equal(own->area, plan->area);
        if (window_plans_match(own, plan) && same_texture)
            return window_share(previous->windows[i]);
    }
    return NULL;
}

struct outputs *outputs_create(struct desktop *desktop, const struct channel_set *channels,
                               const struct outputs *previous, struct error *err)
{
    struct outputs *outputs = allocate(1, sizeof *outputs);
    outputs->desktop = desktop;
    outputs->channels = channels;
    outputs->pacesetter = -1;
    bool ok = make_plans(outputs, err);
    for (int i = 0; ok && i < outputs->plans.count; i++) {
        const struct window_plan *plan = &outputs->plans.items[i];
        outputs->windows[i] = find_window(previous, plan);
        if (!outputs->windows[i])
            outputs->windows[i] = window_create(desktop, plan, err);
        ok = outputs->windows[i] ||
             error_prefix(err, "channel \"%s\"",
                          channel_set_at(channels, __builtin_ctz(plan->channels))->name);
    }
    if (!ok)
        outputs_destroy(&outputs);
    return outputs;
}

void outputs_destroy(struct outputs **outputs)
{
    for (int i = 0; *outputs && i < (*outputs)->plans.count; i++)
        window_release(&(*outputs)->windows[i]);
    free(*outputs);
    *outputs = NULL;
}

void outputs_retire(struct outputs *outputs)
{
    for (int i = 0; i < outputs->plans.count; i++)
        window_retire(outputs->windows[i]);
}

static bool is_projector(const struct outputs *outputs, int channel)
{
    const struct channel *own = channel_set_at(outputs->channels, channel);
    return own->has_projector || own->warp.kind != WARP_NONE;
}

static struct pixel_rect part_of(const struct outputs *outputs, int channel)
{
    const struct output_desc *desc = desc_of(outputs, channel);
    return (struct pixel_rect){desc->x_px, desc->y_px, desc->width_px, desc->height_px};
}

static bool is_hidden(const struct outputs *outputs, int channel)
{
    return window_is_hidden(outputs->windows[outputs->window_of_channel[channel]], part_of(outputs, channel));
}

static void choose_pacesetter(struct outputs *outputs)
{
    const struct rig *rig = outputs->channels->rig;
    struct pace_candidate candidates[DISPLAY_MAX_CHANNELS];
    int count = 0;
    for (int i = 0; i < outputs->channels->count; i++) {
        int window = outputs->window_of_channel[i];
        if (window_is_open(outputs->windows[window]) && !desktop_is_headless(outputs->desktop) &&
            !is_hidden(outputs, i))
            candidates[count++] = (struct pace_candidate){
                window, refresh_clock_hz(&chain_of(outputs, window)->clock), is_projector(outputs, i)};
    }
    outputs->pacesetter = pacesetter_choose(candidates, count, rig->states_refresh_hz ? rig->refresh_hz : 0,
                                            outputs->pacesetter);
}

bool outputs_update(struct outputs *outputs, struct pace pace, struct error *err)
{
    bool ok = true;
    for (int i = 0; i < outputs->plans.count; i++) {
        ok &= window_update(outputs->windows[i], err);
        swapchain_set_pace(chain_of(outputs, i), pace);
    }
    choose_pacesetter(outputs);
    return ok;
}

/* Returns whether any is still to settle. */
static bool feed_black(struct outputs *outputs, int64_t now_ns)
{
    bool unsettled = false;
    for (int i = 0; i < outputs->plans.count; i++) {
        struct swapchain *chain = chain_of(outputs, i);
        if (!swapchain_is_timed(chain))
            continue;
        window_poll(outputs->windows[i], now_ns);
        unsettled |= !refresh_clock_is_settled(&chain->clock);
        if (swapchain_is_ready(chain, now_ns))
            window_show_black(outputs->windows[i]);
    }
    return unsettled;
}

void outputs_settle(struct outputs *outputs)
{
    int64_t now_ns = clock_now_ns(), limit_ns = now_ns + LONGEST_SETTLING_NS;
    for (; feed_black(outputs, now_ns) && now_ns < limit_ns; now_ns = clock_now_ns()) {
        desktop_sleep(outputs->desktop, now_ns + SETTLING_STEP_NS);
        SDL_PumpEvents(); /* these two bring each window its final size */
        desktop_poll(outputs->desktop, now_ns);
    }
    choose_pacesetter(outputs);
}

const struct swapchain *outputs_pacesetter(const struct outputs *outputs)
{
    return outputs->pacesetter >= 0 ? chain_of(outputs, outputs->pacesetter) : NULL;
}

uint32_t outputs_ready(struct outputs *outputs, int64_t now_ns)
{
    uint32_t channels = 0;
    for (int i = 0; i < outputs->plans.count; i++) {
        window_poll(outputs->windows[i], now_ns);
        if (window_is_open(outputs->windows[i]) && swapchain_is_ready(chain_of(outputs, i), now_ns))
            channels |= outputs->plans.items[i].channels;
    }
    return channels;
}

int64_t outputs_next_due_ns(const struct outputs *outputs)
{
    int64_t due_ns = INT64_MAX;
    for (int i = 0; i < outputs->plans.count; i++)
        due_ns = MIN(due_ns, swapchain_due_ns(chain_of(outputs, i)));
    return due_ns;
}

uint32_t outputs_claim_due(struct outputs *outputs, int64_t now_ns)
{
    uint32_t channels = 0;
    for (int i = 0; i < outputs->plans.count; i++) {
        if (now_ns < swapchain_due_ns(chain_of(outputs, i)))
            continue;
        window_poll(outputs->windows[i], now_ns);
        if (swapchain_claim_due(chain_of(outputs, i), now_ns))
            channels |= outputs->plans.items[i].channels;
    }
    return channels;
}

const struct gl_target *outputs_begin(struct outputs *outputs, int channel)
{
    return window_begin(outputs->windows[outputs->window_of_channel[channel]]);
}

struct pixel_rect outputs_viewport(const struct outputs *outputs, int channel)
{
    int window = outputs->window_of_channel[channel];
    struct pixel_rect size = window_size(outputs->windows[window]);
    return window_plan_viewport(&outputs->plans.items[window], desc_of(outputs, channel), size.width,
                                size.height);
}

static void swap_window(struct outputs *outputs, int window, struct output_picture picture)
{
    bool fresh = picture.frame_number != outputs->frame_numbers[window];
    outputs->frame_numbers[window] = picture.frame_number;
    window_swap(outputs->windows[window],
                (struct picture_note){fresh ? SLOT_FRESH : picture.kind, picture.pose_ns});
}

/* Whatever may wait comes after the pacesetter's swap, and after the others' if it can. */
void outputs_swap(struct outputs *outputs, uint32_t channels, struct output_picture picture)
{
    if (outputs->pacesetter >= 0 && channels & outputs->plans.items[outputs->pacesetter].channels)
        swap_window(outputs, outputs->pacesetter, picture);
    for (int i = 0; i < outputs->plans.count; i++)
        if (i != outputs->pacesetter && channels & outputs->plans.items[i].channels)
            swap_window(outputs, i, picture);
    for (int i = 0; i < outputs->plans.count; i++)
        if (channels & outputs->plans.items[i].channels)
            window_check_queue(outputs->windows[i]);
}

bool outputs_take_record(struct outputs *outputs, int64_t now_ns, uint32_t *out_channels,
                         struct refresh_record *out_record)
{
    for (int i = 0; i < outputs->plans.count; i++)
        if (swapchain_take_record(chain_of(outputs, i), now_ns, out_record)) {
            *out_channels = outputs->plans.items[i].channels;
            return true;
        }
    return false;
}

/* On X11, a display that is given a mode and no place lands on top of the first. */
static const char *overlapping_connector(const struct outputs *outputs, int window)
{
    const struct connector_list *connectors = desktop_connectors(outputs->desktop);
    const struct connector *own = connector_named(connectors, outputs->plans.items[window].connector);
    for (int i = 0; own && i < outputs->plans.count; i++) {
        const struct connector *other = connector_named(connectors, outputs->plans.items[i].connector);
        if (other && other != own && pixel_rects_overlap(own->area, other->area))
            return other->name;
    }
    return "";
}

struct output_status outputs_status(const struct outputs *outputs, int channel)
{
    const struct rig *rig = outputs->channels->rig;
    int window = outputs->window_of_channel[channel];
    const struct swapchain *chain = chain_of(outputs, window);
    struct pixel_rect viewport = outputs_viewport(outputs, channel);
    struct output_status status = {.width_px = viewport.width,
                                   .height_px = viewport.height,
                                   .hz = refresh_clock_hz(&chain->clock),
                                   .feedback = chain->feedback,
                                   .unplugged = !window_is_open(outputs->windows[window]),
                                   .hidden = is_hidden(outputs, channel)};
    snprintf(status.connector, sizeof status.connector, "%s",
             window_connector(outputs->windows[window], part_of(outputs, channel)));
    if (status.hidden)
        snprintf(status.overlaps, sizeof status.overlaps, "%s", overlapping_connector(outputs, window));
    double pace_hz =
        outputs->pacesetter >= 0 ? refresh_clock_hz(&chain_of(outputs, outputs->pacesetter)->clock) : 0;
    status.unlike_other_projectors = is_projector(outputs, channel) && status.hz > 0 && pace_hz > 0 &&
                                     !status.hidden && !rates_agree(status.hz, pace_hz);
    bool matters = window == outputs->pacesetter || is_projector(outputs, channel);
    status.disagrees_with_rig =
        matters && rig->states_refresh_hz && status.hz > 0 && !rates_agree(status.hz, rig->refresh_hz);
    return status;
}
