#include "vissys/hosts/cigi/entities.h"

#include <stdlib.h>
#include <sys/param.h>

#include "vissys/base/memory.h"
#include "vissys/hosts/cigi/coordinates.h"

enum { OWNSHIP_ID = 0 };

static const double FASTEST_M_S = 1e5, FASTEST_RAD_S = 1e3;
/* Stated rates become a velocity and a turn in ECEF by a step this long. */
static const double RATE_STEP_S = 0.001;
/* Rates bridge this much of a gap between messages, however little is extrapolated. */
static const double LEAST_BRIDGED_S = 0.1;

/* An entity's motion in the host's own terms. */
struct kinematics {
    struct cigi_entity_position position;
    int64_t time_ns; /* of the position */
    bool changed;    /* since the last update */
    bool has_rates;
    struct cigi_rates rates;
};

struct cigi_entities {
    struct host_state *state;
    struct host_counters *counters;
    const struct terrain *terrain;
    struct kinematics kinematics[HOST_MAX_ENTITIES]; /* by the index in the state */
    uint16_t index_of[CIGI_IDS];                     /* may be stale, so it is checked against the state */
    int64_t serials[CIGI_IDS];
};

struct cigi_entities *cigi_entities_create(struct host_state *state, struct host_counters *counters)
{
    struct cigi_entities *entities = allocate(1, sizeof *entities);
    entities->state = state;
    entities->counters = counters;
    return entities;
}

void cigi_entities_destroy(struct cigi_entities **entities)
{
    free(*entities);
    *entities = NULL;
}

void cigi_entities_set_terrain(struct cigi_entities *entities, const struct terrain *terrain)
{
    entities->terrain = terrain;
    for (int i = 0; i < entities->state->entity_count; i++)
        entities->kinematics[i].changed = entities->kinematics[i].position.clamp != CIGI_NO_CLAMP;
}

int cigi_entities_find(const struct cigi_entities *entities, uint16_t id)
{
    int index = entities->index_of[id];
    const struct host_entity *entity = &entities->state->entities[index];
    bool current = index < entities->state->entity_count && entity->exists && entity->id == id;
    return current ? index : NO_ENTITY;
}

int cigi_entities_count(const struct cigi_entities *entities)
{
    int count = 0;
    for (int i = 0; i < entities->state->entity_count; i++)
        count += entities->state->entities[i].exists;
    return count;
}

/* The first index is kept for the ownship, so that it always has room. */
static int free_index(const struct host_state *state, uint16_t id)
{
    if (id == OWNSHIP_ID)
        return OWNSHIP;
    int index = OWNSHIP + 1;
    while (index < state->entity_count && state->entities[index].exists)
        index++;
    return index;
}

static int create_entity(struct cigi_entities *entities, uint16_t id)
{
    struct host_state *state = entities->state;
    int index = free_index(state, id);
    if (index == HOST_MAX_ENTITIES) {
        counters_reject(entities->counters, REJECT_LIMIT,
                        "entity %d is past the limit of %d besides the ownship", id, HOST_MAX_ENTITIES - 1);
        return NO_ENTITY;
    }
    while (state->entity_count <= index)
        state->entities[state->entity_count++] = (struct host_entity){.parent = NO_ENTITY};
    state->entities[index] = (struct host_entity){.exists = true, .id = id, .parent = NO_ENTITY};
    entities->kinematics[index] = (struct kinematics){0};
    entities->index_of[id] = (uint16_t)index;
    return index;
}

static void destroy_with_children(struct host_state *state, int index, struct cigi_id_list *destroyed)
{
    host_state_remove(state, index);
    destroyed->ids[destroyed->count++] = state->entities[index].id;
    for (int i = 0; i < state->entity_count; i++)
        if (state->entities[i].exists && state->entities[i].parent == index)
            destroy_with_children(state, i, destroyed);
}

/* How many levels an entity lies below an ancestor, or -1 if it is none. NO_ENTITY is everyone's. */
static int depth_below(const struct host_state *state, int index, int ancestor)
{
    int depth = 0;
    for (; index != ancestor && index != NO_ENTITY; depth++)
        index = state->entities[index].parent;
    return index == ancestor ? depth : -1;
}

static int subtree_height(const struct host_state *state, int root)
{
    int height = 0;
    for (int i = 0; i < state->entity_count; i++)
        if (state->entities[i].exists)
            height = MAX(height, depth_below(state, i, root));
    return height;
}

/* `child` is NO_ENTITY for an entity that is yet to be created. */
static bool can_attach(const struct host_state *state, int child, int parent)
{
    if (parent == NO_ENTITY)
        return false;
    int depth = depth_below(state, parent, NO_ENTITY);
    if (child == NO_ENTITY)
        return depth < HOST_MAX_DEPTH;
    if (state->entities[child].parent == parent)
        return true;
    bool makes_cycle = depth_below(state, parent, child) >= 0;
    return !makes_cycle && depth + subtree_height(state, child) < HOST_MAX_DEPTH;
}

static bool find_parent(struct cigi_entities *entities, const struct cigi_entity_control *control, int child,
                        int *out_parent)
{
    int parent_id = control->position.parent_id;
    *out_parent = NO_ENTITY;
    if (parent_id == CIGI_NO_ID)
        return true;
    *out_parent = cigi_entities_find(entities, (uint16_t)parent_id);
    return can_attach(entities->state, child, *out_parent) ||
           counters_reject(
               entities->counters, REJECT_VALUE,
               "entity %d cannot be a child of %d, which is unknown, its own descendant, or %d deep",
               control->id, parent_id, HOST_MAX_DEPTH);
}

static void describe(struct host_entity *entity, const struct cigi_entity_control *control, int parent)
{
    if (parent != entity->parent)
        track_restart(&entity->track);
    entity->parent = parent;
    entity->active = control->state == CIGI_ACTIVE;
    entity->inherits_alpha = control->inherits_alpha;
    entity->alpha = control->alpha;
    entity->type = control->type;
}

static void place(struct kinematics *kinematics, struct cigi_entity_position position, int64_t time_ns)
{
    if (position.parent_id != CIGI_NO_ID)
        position.clamp = CIGI_NO_CLAMP;
    kinematics->position = position;
    kinematics->time_ns = time_ns;
    kinematics->changed = true;
}

static bool check_position(struct cigi_entities *entities, int packet_id,
                           const struct cigi_entity_position *position)
{
    return cigi_check_point(entities->counters, packet_id,
                            (struct cigi_point){position->parent_id, position->at});
}

void cigi_entities_control(struct cigi_entities *entities, const struct cigi_packet *packet,
                           struct cigi_stamp stamp, struct cigi_id_list *out_destroyed)
{
    const struct cigi_entity_control *control = &packet->entity;
    int index = cigi_entities_find(entities, control->id);
    out_destroyed->count = 0;
    if (!cigi_stamp_supersedes(stamp, &entities->serials[control->id]))
        return;
    if (control->state == CIGI_DESTROYED) {
        if (index != NO_ENTITY)
            destroy_with_children(entities->state, index, out_destroyed);
        return;
    }
    int parent;
    if (!find_parent(entities, control, index, &parent) ||
        !check_position(entities, packet->id, &control->position))
        return;
    if (index == NO_ENTITY)
        index = create_entity(entities, control->id);
    if (index == NO_ENTITY)
        return;
    describe(&entities->state->entities[index], control, parent);
    place(&entities->kinematics[index], control->position, stamp.timing.time_ns);
}

void cigi_entities_control_clamped(struct cigi_entities *entities, const struct cigi_packet *packet,
                                   struct cigi_stamp stamp)
{
    const struct cigi_clamped_entity_control *control = &packet->clamped_entity;
    int index = cigi_entities_find(entities, control->id);
    if (index == NO_ENTITY || entities->state->entities[index].parent != NO_ENTITY)
        return;
    if (!cigi_stamp_supersedes(stamp, &entities->serials[control->id]))
        return;
    struct cigi_entity_position position = entities->kinematics[index].position;
    position.at.x = control->lat_deg;
    position.at.y = control->lon_deg;
    position.attitude.yaw_rad = control->yaw_rad;
    if (check_position(entities, packet->id, &position))
        place(&entities->kinematics[index], position, stamp.timing.time_ns);
}

/* Rates hold while the host is heard. Through a silence they go only as far as was shown. */
static void advance(struct kinematics *kinematics, struct pose_timing timing)
{
    double longest_s = fmax(timing.extrapolate_s, LEAST_BRIDGED_S);
    double interval_s = clamp(seconds_from_ns(timing.time_ns - kinematics->time_ns), 0.0, longest_s);
    if (kinematics->has_rates && interval_s > 0.0)
        kinematics->position = cigi_position_after(kinematics->position, &kinematics->rates, interval_s);
    kinematics->time_ns = timing.time_ns;
}

void cigi_entities_control_rates(struct cigi_entities *entities, const struct cigi_rate_control *control,
                                 struct cigi_stamp stamp)
{
    int index = cigi_entities_find(entities, control->id);
    if (index == NO_ENTITY || control->of_articulated_part) {
        entities->counters->skipped++;
        return;
    }
    struct angles turn = control->rates.turn_per_s;
    double speed_m_s = vec3_length(control->rates.velocity_m_s);
    double turn_rad_s = vec3_length(vec3(turn.yaw_rad, turn.pitch_rad, turn.roll_rad));
    if (speed_m_s > FASTEST_M_S || turn_rad_s > FASTEST_RAD_S) {
        counters_reject(entities->counters, REJECT_VALUE, "Rate Control asks for %g m/s and %g degrees/s",
                        speed_m_s, deg_from_rad(turn_rad_s));
        return;
    }
    struct kinematics *kinematics = &entities->kinematics[index];
    advance(kinematics, stamp.timing);
    kinematics->changed |= kinematics->has_rates;
    kinematics->has_rates = speed_m_s > 0.0 || turn_rad_s > 0.0;
    kinematics->rates = control->rates;
}

static struct motion stated_motion(const struct kinematics *kinematics, const struct terrain *terrain)
{
    struct cigi_entity_position next =
        cigi_position_after(kinematics->position, &kinematics->rates, RATE_STEP_S);
    return motion_between(cigi_position_pose(&kinematics->position, terrain),
                          cigi_position_pose(&next, terrain), RATE_STEP_S);
}

static void update_entity(struct cigi_entities *entities, int index, struct pose_timing timing)
{
    struct host_state *state = entities->state;
    struct kinematics *kinematics = &entities->kinematics[index];
    if (kinematics->has_rates) {
        advance(kinematics, timing);
        host_state_add_motion(state, index, stated_motion(kinematics, entities->terrain), timing);
    } else if (kinematics->changed) {
        host_state_add_pose(state, index, cigi_position_pose(&kinematics->position, entities->terrain),
                            timing);
    } else {
        track_idle(&state->entities[index].track, timing);
    }
    kinematics->changed = false;
}

void cigi_entities_update(struct cigi_entities *entities, struct pose_timing timing)
{
    for (int i = 0; i < entities->state->entity_count; i++)
        if (entities->state->entities[i].exists)
            update_entity(entities, i, timing);
}
