#include "vissys/hosts/cigi/views.h"

#include <stdlib.h>

#include "vissys/base/memory.h"
#include "vissys/hosts/cigi/coordinates.h"

static const double FURTHEST_EYE_M = 1e6, WIDEST_RAD = 1.56, NARROWEST_RAD = 1e-5;

/* Of a view or a group, as View Control leaves it. */
struct eyepoint {
    bool controlled;
    struct vec3 offset_m;
    struct angles turn;
};

struct cigi_views {
    struct host_state *state;
    struct host_counters *counters;
    uint16_t entity_id; /* that the rig is attached to */
    struct eyepoint group, eyepoints[DISPLAY_MAX_CHANNELS];
    struct cigi_view_definition definitions[DISPLAY_MAX_CHANNELS]; /* all that has been given so far */
};

struct cigi_views *cigi_views_create(struct host_state *state, struct host_counters *counters)
{
    struct cigi_views *views = allocate(1, sizeof *views);
    views->state = state;
    views->counters = counters;
    return views;
}

void cigi_views_destroy(struct cigi_views **views)
{
    free(*views);
    *views = NULL;
}

void cigi_views_reset(struct cigi_views *views)
{
    *views = (struct cigi_views){.state = views->state, .counters = views->counters};
}

static bool check_view(struct cigi_views *views, int view)
{
    return view < DISPLAY_MAX_CHANNELS ||
           counters_reject(views->counters, REJECT_LIMIT,
                           "found view %d, expected a channel's index, 0 to %d", view,
                           DISPLAY_MAX_CHANNELS - 1);
}

/* The rig has one eye. It goes with the group, or else with the lowest view that the host controls. */
static const struct eyepoint *leading_view(const struct cigi_views *views)
{
    for (int i = 0; i < DISPLAY_MAX_CHANNELS; i++)
        if (views->eyepoints[i].controlled)
            return &views->eyepoints[i];
    return &views->eyepoints[0];
}

static double value_or(struct cigi_optional field, double old)
{
    return field.given ? field.value : old;
}

static struct eyepoint moved(struct eyepoint eyepoint, const struct cigi_view_control *control)
{
    struct vec3 old_m = cigi_swap_axes(eyepoint.offset_m);
    eyepoint.controlled = true;
    eyepoint.offset_m = cigi_swap_axes(vec3(value_or(control->x_m, old_m.x), value_or(control->y_m, old_m.y),
                                            value_or(control->z_m, old_m.z)));
    eyepoint.turn.roll_rad = value_or(control->roll_rad, eyepoint.turn.roll_rad);
    eyepoint.turn.pitch_rad = value_or(control->pitch_rad, eyepoint.turn.pitch_rad);
    eyepoint.turn.yaw_rad = value_or(control->yaw_rad, eyepoint.turn.yaw_rad);
    return eyepoint;
}

static bool move_eyepoint(struct cigi_views *views, struct eyepoint *eyepoint,
                          const struct cigi_view_control *control)
{
    struct eyepoint next = moved(*eyepoint, control);
    double distance_m = vec3_length(next.offset_m);
    if (distance_m > FURTHEST_EYE_M)
        return counters_reject(views->counters, REJECT_VALUE, "View Control puts the eye %g m away",
                               distance_m);
    *eyepoint = next;
    return true;
}

static void control_view(struct cigi_views *views, const struct cigi_view_control *control)
{
    struct eyepoint *eyepoint = &views->eyepoints[control->view];
    if (!move_eyepoint(views, eyepoint, control))
        return;
    if (!views->group.controlled && eyepoint == leading_view(views))
        views->entity_id = control->entity_id;
    if (control->roll_rad.given || control->pitch_rad.given || control->yaw_rad.given) {
        struct channel_state *channel = &views->state->channels[control->view];
        channel->has_turn = true;
        channel->rig_from_view = quat_from_mat3(mat3_from_angles(eyepoint->turn));
    }
}

void cigi_views_control(struct cigi_views *views, const struct cigi_view_control *control)
{
    if (control->group != 0) {
        if (move_eyepoint(views, &views->group, control))
            views->entity_id = control->entity_id;
    } else if (check_view(views, control->view)) {
        control_view(views, control);
    }
}

static struct cigi_optional newer(struct cigi_optional field, struct cigi_optional old)
{
    return field.given ? field : old;
}

static bool is_span(double low_rad, double high_rad)
{
    return low_rad >= -WIDEST_RAD && high_rad <= WIDEST_RAD && high_rad - low_rad > NARROWEST_RAD;
}

void cigi_views_define(struct cigi_views *views, const struct cigi_view_definition *definition)
{
    int view = definition->view;
    if (!check_view(views, view))
        return;
    struct cigi_view_definition all = views->definitions[view];
    all.left_rad = newer(definition->left_rad, all.left_rad);
    all.right_rad = newer(definition->right_rad, all.right_rad);
    all.top_rad = newer(definition->top_rad, all.top_rad);
    all.bottom_rad = newer(definition->bottom_rad, all.bottom_rad);
    bool complete = all.left_rad.given && all.right_rad.given && all.top_rad.given && all.bottom_rad.given;
    struct frustum frustum = {.left_rad = all.left_rad.value,
                              .right_rad = all.right_rad.value,
                              .down_rad = all.bottom_rad.value,
                              .up_rad = all.top_rad.value};
    if (complete &&
        !(is_span(frustum.left_rad, frustum.right_rad) && is_span(frustum.down_rad, frustum.up_rad))) {
        counters_reject(
            views->counters, REJECT_VALUE,
            "View Definition of view %d: expected left below right and bottom below top, within 89 degrees",
            view);
        return;
    }
    views->definitions[view] = all;
    views->state->channels[view].frustum = frustum;
    views->state->channels[view].has_frustum = complete;
}

void cigi_views_update(const struct cigi_views *views, const struct cigi_entities *entities)
{
    const struct eyepoint *group = &views->group;
    int index = cigi_entities_find(entities, views->entity_id);
    host_state_attach_rig(views->state, index == NO_ENTITY ? OWNSHIP : index);
    views->state->rig_turn = group->turn;
    views->state->rig_offset_m =
        vec3_add(group->offset_m, mat3_apply(mat3_from_angles(group->turn), leading_view(views)->offset_m));
}
