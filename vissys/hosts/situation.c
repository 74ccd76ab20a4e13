#include "vissys/hosts/situation.h"

#include "vissys/base/clock.h"

void situation_copy(struct situation *to, const struct situation *from)
{
    memcpy(to, from, offsetof(struct situation, bodies) + (size_t)from->body_count * sizeof(struct body));
}

/* `inner` is in the axes of `outer`. */
static struct motion riding(struct motion outer, struct motion inner)
{
    struct mat3 axes = mat3_from_quat(outer.pose.ecef_from_body);
    struct vec3 arm_m = mat3_apply(axes, ecef_offset((struct ecef){0, 0, 0}, inner.pose.position));
    struct vec3 carried_m_s = vec3_add(outer.velocity_m_s, vec3_cross(outer.turn_rad_s, arm_m));
    return (struct motion){{ecef_moved(outer.pose.position, arm_m),
                            quat_mul(outer.pose.ecef_from_body, inner.pose.ecef_from_body)},
                           vec3_add(carried_m_s, mat3_apply(axes, inner.velocity_m_s)),
                           vec3_add(outer.turn_rad_s, mat3_apply(axes, inner.turn_rad_s))};
}

static struct motion own_motion(const struct body *body, int64_t time_ns)
{
    return time_ns == AS_STATED ? body->track.motion : track_at(&body->track, time_ns);
}

struct motion situation_body_at(const struct situation *situation, int index, int64_t time_ns)
{
    const struct body *body = &situation->bodies[index];
    struct motion motion = own_motion(body, time_ns);
    while (body->parent != NO_BODY) {
        body = &situation->bodies[body->parent];
        motion = riding(own_motion(body, time_ns), motion);
    }
    return motion;
}

static bool has_carrier(const struct situation *situation)
{
    return situation->carrier < situation->body_count && situation->bodies[situation->carrier].exists;
}

bool situation_vehicle_at(const struct situation *situation, int64_t time_ns, struct motion *out_vehicle)
{
    if (!has_carrier(situation))
        return false;
    struct pose mount = {ecef_moved((struct ecef){0, 0, 0}, situation->rig_offset_m),
                         quat_from_mat3(mat3_from_angles(situation->rig_turn))};
    *out_vehicle =
        riding(situation_body_at(situation, situation->carrier, time_ns), (struct motion){.pose = mount});
    return true;
}

uint32_t situation_cut(const struct situation *situation)
{
    uint32_t cut = situation->cuts;
    for (int i = has_carrier(situation) ? situation->carrier : NO_BODY; i != NO_BODY;
         i = situation->bodies[i].parent)
        cut += situation->bodies[i].track.jumps;
    return cut;
}

const struct body *situation_mover(const struct situation *situation)
{
    const struct body *body = &situation->bodies[situation->carrier];
    while (body->parent != NO_BODY)
        body = &situation->bodies[body->parent];
    return body;
}

/* False if the body or one of its parents is inactive. */
static bool find_alpha(const struct situation *situation, const struct body *body, float *out_alpha)
{
    *out_alpha = body->alpha;
    for (bool inherits = true; body->active && body->parent != NO_BODY;) {
        inherits &= body->inherits_alpha;
        body = &situation->bodies[body->parent];
        *out_alpha *= inherits ? body->alpha : 1.0f;
    }
    return body->active;
}

void situation_list_entities(const struct situation *situation, int64_t time_ns, struct world_state *state)
{
    state->entity_count = 0;
    for (int i = 0; i < situation->body_count; i++) {
        const struct body *body = &situation->bodies[i];
        float alpha;
        if (!body->exists || body->type == 0 || i == situation->carrier ||
            !find_alpha(situation, body, &alpha))
            continue;
        if (alpha > 0.0f || time_ns == AS_STATED) /* a line of sight can meet what cannot be seen */
            state->entities[state->entity_count++] =
                (struct entity){body->id, body->type, alpha, situation_body_at(situation, i, time_ns)};
    }
}

static void apply_sky(const struct host_sky *sky, int64_t time_ns, struct environment *environment)
{
    if (sky->has_time)
        environment->utc_s = sky->utc_s;
    environment->utc_s += sky->run_s + (sky->running ? seconds_from_ns(time_ns - sky->since_ns) : 0.0);
    if (!sky->has_lights)
        return;
    environment->sun = sky->sun;
    environment->moon = sky->moon;
    environment->stars = sky->stars;
    environment->star_brightness = sky->star_brightness;
}

static void apply_view(const struct channel_state *said, struct channel_state *channel)
{
    if (said->has_frustum) {
        channel->has_frustum = true;
        channel->frustum = said->frustum;
    }
    if (said->has_turn) {
        channel->has_turn = true;
        channel->rig_from_view = said->rig_from_view;
    }
}

bool situation_apply(const struct situation *situation, int64_t time_ns, struct world_state *state)
{
    apply_sky(&situation->sky, time_ns, &state->environment);
    if (situation->has_visibility)
        state->environment.visibility_m = situation->visibility_m;
    for (int i = 0; i < WEATHER_LAYERS; i++)
        if (situation->has_layer[i])
            state->weather[i] = situation->layers[i];
    for (int i = 0; i < DISPLAY_MAX_CHANNELS; i++)
        apply_view(&situation->channels[i], &state->channels[i]);
    situation_list_entities(situation, time_ns, state);
    state->cut += situation_cut(situation);
    return situation_vehicle_at(situation, time_ns, &state->vehicle);
}
