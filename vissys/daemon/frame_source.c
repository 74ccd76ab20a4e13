#include "vissys/daemon/frame_source.h"

#include <stdlib.h>

#include "vissys/base/clock.h"
#include "vissys/frame/margin.h"

/* A steady motion is no good guess for longer than the first. The margin leads by at least the second, so
 * that a burst of dropped frames is covered too. */
static const double LONGEST_LEAD_S = 0.2, SHORTEST_SERVICE_S = 0.25;
enum { DEATHS_BEFORE_GIVING_UP = 3 };

struct feed *feed_create(const struct rig *rig, const struct channel_set *channels, bool urgent,
                         int64_t virtual_frame_ns, struct error *err)
{
    struct feed *feed = allocate(1, sizeof *feed);
    feed->quality.scale = 1.0;
    feed->layout.channel_count = channels->count;
    for (int i = 0; i < channels->count; i++)
        feed->layout.capacities[i] = margin_capacity(&rig->display->channels[channels->indices[i]].view);
    feed->renderer = supervisor_create(&(struct supervisor_desc){.scene = rig->scene,
                                                                 .layout = feed->layout,
                                                                 .hang_after_s = rig->policy.hang_after_s,
                                                                 .urgent = urgent,
                                                                 .virtual_frame_ns = virtual_frame_ns},
                                       err);
    if (!feed->renderer)
        feed_destroy(&feed);
    return feed;
}

void feed_destroy(struct feed **feed)
{
    if (!*feed)
        return;
    supervisor_destroy(&(*feed)->renderer);
    free(*feed);
    *feed = NULL;
}

void feed_request(struct feed *feed, const struct rig *rig, const struct channel_set *channels,
                  const struct world_state *state, int64_t delay_ns, int64_t now_ns)
{
    struct render_request *request = supervisor_next_request(feed->renderer);
    double scale = feed->quality.scale;
    request->ticket = (struct render_ticket){now_ns, state->cut, scale};
    request->delay_ns = delay_ns;
    world_state_copy(&request->state, state);
    world_state_advance(&request->state, fmin(feed->turnaround_s, LONGEST_LEAD_S));

    struct motion later =
        motion_extrapolate(request->state.vehicle, clamp(2.0 * feed->turnaround_s, SHORTEST_SERVICE_S, 1.0));
    struct margin_plan plan = {
        .eye = request->state.vehicle.pose, .later_eye = later.pose, .reserve_rad = rig->policy.margin_rad};
    plan.height_m = scene_height_m(rig->scene, plan.eye.position);
    for (int i = 0; i < channels->count; i++) {
        struct frame_capacity capacity = feed->layout.capacities[i];
        struct view view = rig_view(rig, channels->indices[i], state);
        view.width_px = clamp_int((int)lround(view.width_px * scale), 1, capacity.width_px);
        view.height_px = clamp_int((int)lround(view.height_px * scale), 1, capacity.height_px);
        request->views[i] = margin_apply(&view, &plan, capacity);
    }
    supervisor_submit(feed->renderer, now_ns);
}

void feed_prime(struct feed *feed, const struct rig *rig, const struct channel_set *channels,
                const struct world_state *state)
{
    feed_request(feed, rig, channels, state, 0, 0);
}

bool feed_await_first(struct feed *feed, const atomic_bool *cancelled, struct error *err)
{
    while (!(feed->first = supervisor_take(feed->renderer, INT64_MAX))) {
        if (*cancelled)
            return fail(err, ERR_SYSTEM, "stopped before the first frame");
        if (supervisor_health(feed->renderer).deaths >= DEATHS_BEFORE_GIVING_UP ||
            supervisor_is_virtual(feed->renderer)) {
            supervisor_explain_death(feed->renderer, err);
            return false;
        }
        clock_sleep_until(clock_now_ns() + 2 * NS_PER_MS);
    }
    return true;
}

const struct render_result *feed_take(struct feed *feed, const struct frame_policy *policy, int64_t now_ns)
{
    const struct render_result *result = feed->first ? feed->first : supervisor_take(feed->renderer, now_ns);
    if (result && !feed->first)
        feed->turnaround_s =
            lerp(feed->turnaround_s, clamp(seconds_from_ns(now_ns - result->ticket.issued_ns), 0, 0.5), 0.2);
    if (result)
        quality_count_frame(&feed->quality, policy, seconds_from_ns(result->work_ns), result->ticket.scale);
    feed->first = NULL;
    return result;
}

void feed_show(struct feed *feed, const struct render_result *result, int64_t now_ns)
{
    for (int i = 0; i < feed->layout.channel_count; i++)
        frame_texture_upload(feed->textures[i], supervisor_frame(feed->renderer, i));
    feed->shown = result->ticket;
    if (result->ticket.issued_ns == 0) /* primed before the loop's time began */
        feed->shown.issued_ns = now_ns;
    feed->shown_at_ns = now_ns;
}
