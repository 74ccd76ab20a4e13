/* Entities: their lives, their families, and the way from the host's numbers to poses. */
#include <sys/param.h>

#include "vissys/base/clock.h"
#include "vissys/hosts/cigi_session.h"

enum { ENTITY_ACTIVE = 1, ENTITY_DESTROYED = 2 };

static const double LOWEST_M = -1e5, FURTHEST_M = 1e8, FASTEST_M_S = 1e5, FASTEST_RAD_S = 1e3;
static const double RATE_STEP_S = 0.001;

int cigi_find_body(const struct cigi *cigi, int id)
{
    int index = cigi->memory.index_of[id];
    const struct body *body = &cigi->situation->bodies[index];
    return index < cigi->situation->body_count && body->exists && body->id == id ? index : NO_BODY;
}

static bool check_point(struct cigi *cigi, int packet, struct vec3 at, bool geodetic)
{
    if (geodetic)
        return (fabs(at.x) <= 90.0 && fabs(at.y) <= 360.0 && at.z >= LOWEST_M && at.z <= FURTHEST_M) ||
               tally_reject(cigi->tally, REJECT_VALUE,
                            "packet %d: latitude %g, longitude %g and altitude %g are no place on Earth",
                            packet, at.x, at.y, at.z);
    return vec3_length(at) <= FURTHEST_M ||
           tally_reject(cigi->tally, REJECT_VALUE, "packet %d: an offset is longer than %g m", packet,
                        FURTHEST_M);
}

bool cigi_read_point(struct cigi *cigi, struct wire_in *in, int offset, bool geodetic, struct vec3 *out_point)
{
    *out_point = vec3(wire_f64(in, offset), wire_f64(in, offset + 8), wire_f64(in, offset + 16));
    return check_point(cigi, in->bytes[0], *out_point, geodetic);
}

/* False if a message that was sent later has spoken of the entity already. */
static bool is_news(struct cigi *cigi, int id)
{
    cigi->entity_serials[id] = MAX(cigi->entity_serials[id], cigi->serial);
    return cigi->entity_serials[id] == cigi->serial;
}

/* The first index is kept for the ownship, so that it always has room. */
static int create_body(struct cigi *cigi, uint16_t id)
{
    struct situation *situation = cigi->situation;
    int index = id == 0 ? OWNSHIP : 1;
    while (id != 0 && index < situation->body_count && situation->bodies[index].exists)
        index++;
    if (index == SITUATION_MAX_BODIES) {
        tally_reject(cigi->tally, REJECT_LIMIT, "entity %d is past the limit of %d besides the ownship", id,
                     SITUATION_MAX_BODIES - 1);
        return NO_BODY;
    }
    while (situation->body_count <= index)
        situation->bodies[situation->body_count++] = (struct body){.parent = NO_BODY};
    situation->bodies[index] = (struct body){.exists = true, .id = id, .parent = NO_BODY};
    cigi->memory.placements[index] = (struct placement){0};
    cigi->memory.index_of[id] = (uint16_t)index;
    return index;
}

static void destroy_body(struct cigi *cigi, int index)
{
    struct body *bodies = cigi->situation->bodies;
    bodies[index].exists = false;
    cigi_drop_requests_on(cigi, bodies[index].id);
    for (int i = 0; i < cigi->situation->body_count; i++)
        if (bodies[i].exists && bodies[i].parent == index)
            destroy_body(cigi, i);
}

/* How many generations lie between a body and an ancestor, or -1 if it is none. NO_BODY is everyone's. */
static int generations(const struct situation *situation, int index, int ancestor)
{
    int count = 0;
    for (; index != ancestor && index != NO_BODY; count++)
        index = situation->bodies[index].parent;
    return index == ancestor ? count : -1;
}

/* `child` is NO_BODY for an entity that is yet to be created. */
static bool can_attach(const struct situation *situation, int child, int parent)
{
    if (parent == NO_BODY || child == NO_BODY)
        return parent != NO_BODY && generations(situation, parent, NO_BODY) < SITUATION_MAX_DEPTH;
    if (situation->bodies[child].parent == parent)
        return true;
    int below = 0;
    for (int i = 0; i < situation->body_count; i++)
        below = situation->bodies[i].exists ? MAX(below, generations(situation, i, child)) : below;
    return generations(situation, parent, child) < 0 &&
           generations(situation, parent, NO_BODY) + below < SITUATION_MAX_DEPTH;
}

static void describe_body(struct body *body, const struct wire_in *in, int parent)
{
    if (parent != body->parent)
        track_break(&body->track);
    body->parent = parent;
    body->active = wire_bits(in, 4, 0, 2) == ENTITY_ACTIVE;
    body->inherits_alpha = wire_flag(in, 4, 4);
    body->alpha = (float)in->bytes[6] / 255.0f;
    body->type = wire_u16(in, 8);
}

void cigi_entity_control(struct cigi *cigi, struct wire_in *in)
{
    uint16_t id = wire_u16(in, 2);
    int index = cigi_find_body(cigi, id);
    if (!is_news(cigi, id))
        return;
    if (wire_bits(in, 4, 0, 2) == ENTITY_DESTROYED) {
        if (index != NO_BODY)
            destroy_body(cigi, index);
        return;
    }
    bool attached = wire_flag(in, 4, 2);
    int parent = attached ? cigi_find_body(cigi, wire_u16(in, 10)) : NO_BODY;
    if (attached && !can_attach(cigi->situation, index, parent)) {
        tally_reject(cigi->tally, REJECT_VALUE,
                     "entity %d cannot be a child of %d, which is unknown, its own descendant, or %d deep",
                     id, wire_u16(in, 10), SITUATION_MAX_DEPTH);
        return;
    }
    struct vec3 at;
    if (!cigi_read_point(cigi, in, 24, !attached, &at) ||
        (index == NO_BODY && (index = create_body(cigi, id)) == NO_BODY))
        return;
    describe_body(&cigi->situation->bodies[index], in, parent);
    struct placement *placement = &cigi->memory.placements[index];
    placement->at = at;
    placement->attitude = cigi_read_angles(in, 12);
    placement->clamp = attached ? CLAMP_NONE : (enum cigi_clamp)(wire_bits(in, 4, 5, 2) % 3);
    placement->changed = true;
    placement->time_ns = cigi->moment.time_ns;
}

void cigi_clamped_entity_control(struct cigi *cigi, struct wire_in *in)
{
    int id = wire_u16(in, 2), index = cigi_find_body(cigi, id);
    if (index == NO_BODY || cigi->situation->bodies[index].parent != NO_BODY || !is_news(cigi, id))
        return;
    struct placement *placement = &cigi->memory.placements[index];
    struct vec3 at = vec3(wire_f64(in, 8), wire_f64(in, 16), placement->at.z);
    if (!check_point(cigi, in->bytes[0], at, true))
        return;
    placement->at = at;
    placement->attitude.yaw_rad = rad_from_deg(wire_f32(in, 4));
    placement->changed = true;
    placement->time_ns = cigi->moment.time_ns;
}

/* Along the meridian and the parallel, so that level flight follows the Earth's curve. */
static struct vec3 travel(struct vec3 at, struct vec3 enu_m)
{
    struct geodetic place = geodetic_from_degrees(at);
    struct geodetic next = geodetic_from_ecef(ecef_from_tangent(place, vec3(enu_m.x, enu_m.y, 0.0)));
    return vec3(deg_from_rad(next.lat_rad), deg_from_rad(next.lon_rad),
                clamp(at.z + enu_m.z, LOWEST_M, FURTHEST_M));
}

static struct placement advanced(struct placement placement, bool child, double interval_s)
{
    struct vec3 step_m = vec3_scale(swap_axes(placement.speed_m_s), interval_s);
    struct angles rate = placement.turn_per_s, *attitude = &placement.attitude;
    if (placement.body_rates) {
        struct vec3 half_turn =
            vec3_scale(vec3(rate.pitch_rad, rate.roll_rad, -rate.yaw_rad), interval_s / 2);
        struct mat3 half = mat3_from_quat(quat_from_turn(half_turn));
        struct mat3 midway = mat3_mul(mat3_from_angles(*attitude), half);
        step_m = mat3_apply(midway, step_m);
        *attitude = angles_from_mat3(mat3_mul(midway, half));
    } else {
        attitude->yaw_rad += rate.yaw_rad * interval_s;
        attitude->pitch_rad += rate.pitch_rad * interval_s;
        attitude->roll_rad += rate.roll_rad * interval_s;
    }
    placement.at = child ? vec3_add(placement.at, swap_axes(step_m)) : travel(placement.at, step_m);
    return placement;
}

/* Rates hold while the host is heard. Through a silence they go only as far as was shown. */
static void catch_up(struct cigi *cigi, int index)
{
    struct placement *placement = &cigi->memory.placements[index];
    double interval_s = clamp(seconds_from_ns(cigi->moment.time_ns - placement->time_ns), 0.0,
                              fmax(cigi->moment.reach_s, 0.1));
    if (placement->has_rates && interval_s > 0.0)
        *placement = advanced(*placement, cigi->situation->bodies[index].parent != NO_BODY, interval_s);
    placement->time_ns = cigi->moment.time_ns;
}

void cigi_rate_control(struct cigi *cigi, struct wire_in *in)
{
    int index = cigi_find_body(cigi, wire_u16(in, 2));
    if (index == NO_BODY || wire_flag(in, 5, 0)) {
        cigi->tally->skipped++;
        return;
    }
    struct vec3 speed_m_s = vec3(wire_f32(in, 8), wire_f32(in, 12), wire_f32(in, 16));
    struct angles turn = cigi_read_angles(in, 20);
    double turn_rad_s = vec3_length(vec3(turn.yaw_rad, turn.pitch_rad, turn.roll_rad));
    if (vec3_length(speed_m_s) > FASTEST_M_S || turn_rad_s > FASTEST_RAD_S) {
        tally_reject(cigi->tally, REJECT_VALUE, "Rate Control asks for %g m/s and %g degrees/s",
                     vec3_length(speed_m_s), deg_from_rad(turn_rad_s));
        return;
    }
    struct placement *placement = &cigi->memory.placements[index];
    catch_up(cigi, index);
    placement->changed |= placement->has_rates;
    placement->has_rates = vec3_length(speed_m_s) > 0.0 || turn_rad_s > 0.0;
    placement->body_rates = cigi->minor_version >= 2 && wire_flag(in, 5, 1);
    placement->speed_m_s = speed_m_s;
    placement->turn_per_s = turn;
}

/* The slope's axes keep the heading as seen from above; pitch and roll are added to them. */
static struct mat3 enu_from_conformal(struct angles attitude, struct vec3 normal)
{
    struct vec3 ahead = vec3(sin(attitude.yaw_rad), cos(attitude.yaw_rad), 0.0);
    ahead.z = -vec3_dot(ahead, normal) / normal.z;
    ahead = vec3_normalize(ahead);
    return mat3_mul((struct mat3){vec3_cross(ahead, normal), ahead, normal},
                    mat3_from_angles((struct angles){0.0, attitude.pitch_rad, attitude.roll_rad}));
}

static struct pose pose_of(const struct cigi *cigi, const struct placement *placement, bool child)
{
    if (child)
        return (struct pose){ecef_moved((struct ecef){0, 0, 0}, swap_axes(placement->at)),
                             quat_from_mat3(mat3_from_angles(placement->attitude))};
    struct geodetic place = geodetic_from_degrees(placement->at);
    struct terrain_point ground;
    if (placement->clamp == CLAMP_NONE || !terrain_at(cigi->terrain, place, &ground))
        return pose_from_geodetic(place, placement->attitude);
    place.alt_m += ground.height_m;
    return pose_from_geodetic(
        place, placement->clamp == CLAMP_CONFORMAL
                   ? angles_from_mat3(enu_from_conformal(placement->attitude, ground.normal_enu))
                   : placement->attitude);
}

static void move_body(struct cigi *cigi, int index)
{
    struct body *body = &cigi->situation->bodies[index];
    struct placement *placement = &cigi->memory.placements[index];
    bool child = body->parent != NO_BODY;
    if (placement->has_rates) {
        catch_up(cigi, index);
        struct placement next = advanced(*placement, child, RATE_STEP_S);
        track_steer(&body->track,
                    motion_between(pose_of(cigi, placement, child), pose_of(cigi, &next, child), RATE_STEP_S),
                    cigi->moment);
    } else if (placement->changed) {
        track_add(&body->track, pose_of(cigi, placement, child), cigi->moment);
    } else {
        track_idle(&body->track, cigi->moment);
    }
    if (placement->changed || placement->has_rates)
        body->arrival_ns = cigi->moment.arrival_ns;
    placement->changed = false;
}

void cigi_move_bodies(struct cigi *cigi)
{
    for (int i = 0; i < cigi->situation->body_count; i++)
        if (cigi->situation->bodies[i].exists)
            move_body(cigi, i);
    cigi->targets_current = false;
}
