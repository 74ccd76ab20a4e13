/* The frame loop. It alone reads the clock; it allocates nothing, and waits only for time to pass and for the
 * GPU to finish its own draws. docs/frames.md names the moments of a slot. */
#include <sys/param.h>

#include "vissys/base/clock.h"
#include "vissys/daemon/daemon_state.h"
#include "vissys/daemon/display/input.h"

/* A synchronous host answers the Start of Frame at once, and that answer is worth a short wait. */
static const int64_t HOST_ANSWER_NS = 1500000;
static const int64_t BLOCKED_SWAP_NS = NS_PER_MS;

/* One slot on its way through the loop. */
struct slot {
    struct slot_plan plan;
    struct input input;
    struct slot_orders orders;
    enum slot_kind kind;
    int64_t began_ns, latched_ns, pose_ns,
        finished_ns; /* pose_ns is 0 for a pose that has been shown before */
};

static int64_t now_ns(const struct daemon *daemon)
{
    return daemon->desc.virtual_frame_ns ? daemon->virtual_now_ns : clock_now_ns();
}

static void sleep_until(struct daemon *daemon, int64_t wake_ns)
{
    if (daemon->desc.virtual_frame_ns)
        daemon->virtual_now_ns = MAX(daemon->virtual_now_ns, wake_ns);
    else
        clock_sleep_until(wake_ns);
}

static void begin_slot(struct daemon *daemon, struct slot *slot)
{
    sleep_until(daemon, slot->plan.start_ns);
    node_listen(daemon, slot->plan);
    slot->began_ns = now_ns(daemon);
    if (daemon->director.host)
        host_start_frame(daemon->director.host, slot->began_ns);
    if (daemon->desc.settings->host.protocol == HOST_CIGI)
        slot->plan.latch_ns = MAX(slot->plan.latch_ns, slot->plan.start_ns + HOST_ANSWER_NS);

    const struct probe *probe = daemon->desc.probe;
    slot->orders =
        (struct slot_orders){.slot = slot->plan.slot,
                             .key = slot->input.key,
                             .overrides = &daemon->director.overrides,
                             .renderer = daemon->stage->feed ? daemon->stage->feed->renderer : NULL};
    memcpy(slot->orders.captures, daemon->captures, sizeof daemon->captures);
    memset(daemon->captures, 0, sizeof daemon->captures);
    if (probe && probe->before_slot)
        probe->before_slot(probe->context, &slot->orders);
}

static void take_frame(struct daemon *daemon, struct slot *slot)
{
    struct feed *feed = daemon->stage->feed;
    const struct probe *probe = daemon->desc.probe;
    bool first = feed && feed->first;
    const struct render_result *result =
        feed ? feed_take(feed, &daemon->stage->rig->policy, slot->began_ns) : NULL;
    slot->kind = SLOT_REPROJECTED;
    if (!result)
        return;
    daemon->status.frames++;
    histogram_add(&daemon->status.frame_time, ms_from_ns(result->work_ns + result->delay_ns));
    if (!first && probe && probe->keep_frame && !probe->keep_frame(probe->context, slot->plan.slot))
        return;
    feed_show(feed, result, slot->began_ns);
    slot->kind = SLOT_FRESH;
    feed->opening = first;
}

static void latch(struct daemon *daemon, struct slot *slot)
{
    struct director *director = &daemon->director;
    int64_t known_ns = director->host_news.arrival_ns;
    sleep_until(daemon, slot->plan.latch_ns);
    slot->pose_ns = slot->latched_ns = now_ns(daemon);
    if (node_follow(daemon, slot->plan))
        return;
    director_decide(director, daemon->stage->rig, slot->input.stick,
                    pacer_scene_time_s(&daemon->pacer, slot->plan.slot), slot->plan.display_ns,
                    &daemon->state);
    node_lead(daemon, slot->plan);
    if (director->host_news.flying)
        slot->pose_ns = director->host_news.arrival_ns == known_ns ? 0 : director->host_news.arrival_ns;
}

/* A frame from before a cut cannot be moved to a pose after it. It stands still until the next arrives. */
static const struct world_state *state_to_show(struct daemon *daemon, struct slot *slot)
{
    struct feed *feed = daemon->stage->feed;
    const struct world_state *state = &daemon->state;
    if (feed && feed->opening) /* it was drawn for this stage as the world is now */
        feed->shown.cut = state->cut;
    bool after_cut = feed && feed->shown.cut != state->cut && state->pattern == PATTERN_NONE;
    if (feed)
        feed->opening = false;
    if (slot->kind != SLOT_FRESH && (after_cut || state->reprojection == REPROJECT_OFF))
        slot->kind = SLOT_REPEATED;
    if (!after_cut) {
        daemon->last_served = state->vehicle;
        daemon->holding_as_drawn = false;
        return state;
    }
    world_state_copy(&daemon->held, state);
    daemon->held.vehicle = daemon->last_served;
    if (slot->kind == SLOT_FRESH || daemon->holding_as_drawn) /* from between two cuts, for all we know */
        daemon->held.reprojection = REPROJECT_OFF;
    daemon->holding_as_drawn = daemon->held.reprojection == REPROJECT_OFF;
    return &daemon->held;
}

static void watch_picture_age(struct daemon *daemon, int64_t now)
{
    struct status *status = &daemon->status;
    const struct stage *stage = daemon->stage;
    double age_s = stage->feed ? seconds_from_ns(now - stage->feed->shown_at_ns) : 0.0;
    bool stale = age_s > stage->rig->policy.stale_after_s;
    if (stale && !status->stale)
        log_error("the picture is stale: no new frame for %.1f s", age_s);
    if (!stale && status->stale)
        log_info("fresh frames are back after %.1f s", status->picture_age_s);
    status->outages += stale && !status->stale;
    status->stale = stale;
    status->picture_age_s = age_s;
    status->longest_outage_s = fmax(status->longest_outage_s, age_s);
}

static bool draw_channels(struct daemon *daemon, struct slot *slot, struct error *err)
{
    const struct stage *stage = daemon->stage;
    const struct probe *probe = daemon->desc.probe;
    const struct world_state *state = state_to_show(daemon, slot);
    for (int i = 0; i < stage->channels.count; i++) {
        struct presentation what = {.rig = stage->rig,
                                    .channel = stage->channels.indices[i],
                                    .state = state,
                                    .warp = stage->warps[i],
                                    .frame = stage->feed->textures[i],
                                    .target = output_begin(stage->outputs[i]),
                                    .alarm = daemon->status.stale || node_is_adrift(daemon, slot->began_ns)};
        struct channel_status *status = &daemon->status.channels[i];
        status->blank = state->channels[what.channel].blank;
        if ((status->unplugged = !what.target))
            continue;

        if (probe && probe->draw ? !probe->draw(probe->context, daemon->presenter, &what, err)
                                 : !presenter_draw(daemon->presenter, &what, err))
            return false;
        if (slot->orders.captures[i])
            output_start_capture(stage->outputs[i]);
    }
    glFinish();
    return gl_check("presenting", err);
}

static void swap(struct daemon *daemon, struct slot *slot)
{
    const struct stage *stage = daemon->stage;
    node_await_others(daemon, slot->plan);
    int64_t drawn_ns = now_ns(daemon);
    outputs_swap(daemon->outputs, stage->outputs, stage->channels.count);
    int64_t swapped_ns = now_ns(daemon);
    node_note_swap(daemon, swapped_ns);
    slot->finished_ns = daemon->status.vsync ? drawn_ns : swapped_ns;
    if (daemon->status.vsync && daemon->node.role != CLUSTER_FOLLOWER &&
        swapped_ns - drawn_ns > BLOCKED_SWAP_NS)
        pacer_sync(&daemon->pacer, swapped_ns);
    for (int i = 0; i < stage->channels.count; i++)
        if (slot->orders.captures[i])
            output_collect_capture(stage->outputs[i], slot->orders.captures[i]);
}

static void note_state(struct daemon *daemon)
{
    struct status *status = &daemon->status;
    const struct world_state *state = &daemon->state;
    const struct director *director = &daemon->director;
    const struct feed *feed = daemon->stage->feed;
    status->time_s = state->time_s;
    status->pose = state->vehicle.pose;
    status->eye_m = state->eye_m;
    status->environment = state->environment;
    status->pattern = state->pattern;
    status->mode = state->reprojection;
    status->black_lift = state->black_lift;
    status->host_silent = director->host_news.silent;
    status->flown_by = daemon->node.role == CLUSTER_FOLLOWER ? "leader"
                       : director->overrides.has_pose        ? "operator"
                       : director->host_news.flying          ? "host"
                       : director->pilot.flying              ? "pilot"
                                                             : "path";
    status->scale = feed ? feed->quality.scale : 1.0;
    status->renderer = feed ? supervisor_health(feed->renderer) : (struct renderer_health){0};
    status->renderer.restarts += daemon->earlier_restarts;
}

/* Slots at and after `end_slot` lie outside the run, and are not counted. */
static void account(struct daemon *daemon, const struct slot *slot, int64_t end_slot)
{
    struct status *status = &daemon->status;
    const struct feed *feed = daemon->stage->feed;
    const struct probe *probe = daemon->desc.probe;
    int64_t first_slot = daemon->pacer.next_slot;
    struct slot_record record = {.kind = slot->kind, .state = &daemon->state};
    record.missed_before = pacer_finish(&daemon->pacer, slot->plan, slot->finished_ns);
    record.slot = first_slot + record.missed_before;
    record.latency_ms = ms_from_ns(slot->finished_ns - (slot->pose_ns ? slot->pose_ns : slot->latched_ns));
    record.frame_age_ms = feed ? ms_from_ns(slot->began_ns - feed->shown.issued_ns) : 0.0;

    for (int64_t missed = first_slot; missed < MIN(record.slot, end_slot); missed++)
        status_count(status, SLOT_MISSED, 0.0);
    if (record.slot < end_slot)
        status_count(status, slot->kind, record.latency_ms);
    if (slot->pose_ns)
        histogram_add(&status->latency, record.latency_ms);
    histogram_add(&status->present, ms_from_ns(slot->finished_ns - slot->latched_ns));
    note_state(daemon);
    daemon_publish_status(daemon);
    if (probe && probe->after_slot)
        probe->after_slot(probe->context, &record);
}

static bool run_slot(struct daemon *daemon, struct slot *slot, int64_t end_slot, struct error *err)
{
    begin_slot(daemon, slot);
    const struct stage *stage = daemon->stage;
    take_frame(daemon, slot);
    watch_picture_age(daemon, slot->began_ns);
    latch(daemon, slot);
    if (!draw_channels(daemon, slot, err))
        return false;
    if (stage->feed) /* only now, so that the renderer does not take the GPU from under our draws */
        feed_request(stage->feed, stage->rig, &stage->channels, &daemon->state, slot->orders.delay_ns,
                     slot->began_ns);
    swap(daemon, slot);
    account(daemon, slot, end_slot);
    return true;
}

static void poll_input(struct daemon *daemon, struct input *input)
{
    if (daemon->desc.headless || daemon->stage->channels.count == 0)
        return;
    *input = input_poll();
    if (input->quit)
        daemon_stop(daemon);
    if (input->displays_changed)
        outputs_follow_displays(daemon->outputs);
}

bool daemon_run(struct daemon *daemon, struct error *err)
{
    bool ok = true;
    struct slot slot = {0};
    daemon->virtual_now_ns = 60 * NS_PER_S; /* well after the first frame was asked for */
    daemon->pacer.origin_ns = now_ns(daemon);
    while (ok && !*daemon->stopping) {
        int64_t end_slot =
            daemon->desc.seconds > 0 ? pacer_slot_for_time(&daemon->pacer, daemon->desc.seconds) : INT64_MAX;
        if (daemon->pacer.next_slot >= end_slot)
            break;
        slot.plan = pacer_plan(&daemon->pacer, now_ns(daemon));
        ok = run_slot(daemon, &slot, end_slot, err);
        poll_input(daemon, &slot.input);
        mailbox_serve(&daemon->mailbox);
    }
    daemon_stop(daemon);
    mailbox_close(&daemon->mailbox);
    return ok;
}
