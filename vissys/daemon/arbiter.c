#include "vissys/daemon/arbiter.h"

/* Further than this from where its motion led, the vehicle has jumped, whoever moved it. */
static const double JUMP_M = 30.0, JUMP_RAD = 0.5, HARDEST_M_S2 = 100.0, HARDEST_RAD_S2 = 10.0;

static void apply_overrides(const struct overrides *overrides, struct world_state *state)
{
    if (overrides->has_pose)
        state->vehicle = (struct motion){.pose = overrides->pose};
    if (overrides->has_eye)
        state->eye_m = overrides->eye_m;
    if (overrides->has_time)
        state->environment.utc_s = overrides->utc_s;
    if (overrides->has_visibility)
        state->environment.visibility_m = overrides->visibility_m;
    if (overrides->has_mode)
        state->reprojection = overrides->mode;
    if (overrides->has_black_lift)
        state->black_lift = overrides->black_lift;
    state->pattern = overrides->pattern;
    for (int i = 0; i < DISPLAY_MAX_CHANNELS; i++) {
        state->channels[i].blank = overrides->channels[i].blank;
        state->channels[i].marked = overrides->channels[i].marked;
        state->channels[i].mark = overrides->channels[i].mark;
    }
}

static void from_rig(const struct director *director, const struct rig *rig, double time_s,
                     struct world_state *state)
{
    rig_state_at(rig, time_s, state);
    if (director->replay) {
        state->vehicle = path_at(director->replay, time_s);
        state->cut = path_cut(director->replay, time_s);
    }
    if (director->pilot.flying || director->host_news.flying || director->overrides.has_pose)
        state->cut = 0; /* the path's jumps are not theirs */
}

void director_sketch(const struct director *director, const struct rig *rig, double time_s,
                     struct world_state *out_state)
{
    from_rig(director, rig, time_s, out_state);
    if (director->pilot.flying || director->host_news.flying)
        out_state->vehicle = director->last_vehicle;
    apply_overrides(&director->overrides, out_state);
}

static bool has_jumped(const struct director *director, struct motion vehicle, double interval_s)
{
    struct motion gap =
        motion_between(motion_extrapolate(director->last_vehicle, interval_s).pose, vehicle.pose, 1.0);
    return vec3_length(gap.velocity_m_s) > JUMP_M + HARDEST_M_S2 * interval_s * interval_s ||
           vec3_length(gap.turn_rad_s) > JUMP_RAD + HARDEST_RAD_S2 * interval_s * interval_s;
}

void director_decide(struct director *director, const struct rig *rig, struct stick stick, double time_s,
                     int64_t display_ns, struct world_state *out_state)
{
    double interval_s = director->has_last ? time_s - director->last_time_s : 0.0;
    from_rig(director, rig, time_s, out_state);
    pilot_fly(&director->pilot, stick, rig->scene, interval_s, &out_state->vehicle);
    if (director->host)
        director->host_news = host_update(director->host, display_ns, out_state);
    out_state->cut += director->host_news.jumps;
    apply_overrides(&director->overrides, out_state);

    director->jumps += director->has_last && has_jumped(director, out_state->vehicle, interval_s);
    out_state->cut += director->jumps << 20; /* clear of the path's and the host's counts */
    director->has_last = true;
    director->last_vehicle = out_state->vehicle;
    director->last_time_s = time_s;
}

void overrides_follow_rig(struct overrides *overrides, const struct rig *from, const struct rig *to)
{
    struct channel_override channels[DISPLAY_MAX_CHANNELS] = {{0}};
    for (int i = 0; i < to->display->channel_count; i++) {
        int before = rig_find_channel(from, to->display->channels[i].name);
        if (before >= 0)
            channels[i] = overrides->channels[before];
    }
    memcpy(overrides->channels, channels, sizeof channels);
}
