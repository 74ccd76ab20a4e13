#include "vissys/hosts/native_fdm/session.h"

#include <stdlib.h>

#include "vissys/base/memory.h"
#include "vissys/hosts/clock_recovery.h"
#include "vissys/hosts/native_fdm/decode.h"

enum { MOST_STEPS = 12, MOST_LATE_IN_A_ROW = 8 };

/* Weighs a turn against a move. */
static const double LEVER_M = 100.0;
/* As shares of a step: how well a move must fit to be counted in steps, and to show a steady motion. */
static const double COUNTING_TOLERANCE = 0.3, STEADY_TOLERANCE = 0.15;

struct native_fdm {
    struct host_state *state;
    struct host_counters *counters;
    double extrapolate_s;
    struct clock_recovery clock;
    struct motion step; /* the last pose, and the move from one record to the next */
    bool steady;
    int late_in_a_row;
};

struct native_fdm *native_fdm_create(struct host_state *state, struct host_counters *counters,
                                     double extrapolate_s)
{
    struct native_fdm *fdm = allocate(1, sizeof *fdm);
    *fdm = (struct native_fdm){.state = state, .counters = counters, .extrapolate_s = extrapolate_s};
    return fdm;
}

void native_fdm_destroy(struct native_fdm **fdm)
{
    free(*fdm);
    *fdm = NULL;
}

static bool check_place(struct host_counters *counters, struct geodetic place)
{
    if (fabs(place.lat_rad) > M_PI_2 || fabs(place.lon_rad) > 2 * M_PI || place.alt_m < HOST_LOWEST_M ||
        place.alt_m > HOST_FURTHEST_M)
        return counters_reject(counters, REJECT_VALUE,
                               "found latitude %g, longitude %g and altitude %g, expected radians and metres",
                               place.lat_rad, place.lon_rad, place.alt_m);
    return true;
}

static double dot(struct motion a, struct motion b)
{
    return vec3_dot(a.velocity_m_s, b.velocity_m_s) +
           LEVER_M * LEVER_M * vec3_dot(a.turn_rad_s, b.turn_rad_s);
}

static bool spans(struct motion move, struct motion step, double steps, double tolerance)
{
    struct motion rest = {.velocity_m_s = vec3_along(move.velocity_m_s, step.velocity_m_s, -steps),
                          .turn_rad_s = vec3_along(move.turn_rad_s, step.turn_rad_s, -steps)};
    return dot(rest, rest) < tolerance * tolerance * dot(step, step);
}

/* Records carry no number, but steady motion numbers them: after a lost one the move is two steps long, and
 * one that was overtaken lies behind. */
static int count_steps(const struct native_fdm *fdm, struct pose pose)
{
    if (!fdm->steady || fdm->late_in_a_row >= MOST_LATE_IN_A_ROW)
        return 1;
    struct motion move = motion_between(fdm->step.pose, pose, 1.0);
    double steps = round(dot(move, fdm->step) / dot(fdm->step, fdm->step));
    if (steps != 0 && fabs(steps) <= MOST_STEPS && spans(move, fdm->step, steps, COUNTING_TOLERANCE))
        return (int)steps;
    return 1;
}

static void take_pose(struct native_fdm *fdm, struct pose pose, int steps, int64_t arrival_ns)
{
    struct motion step = motion_between(fdm->step.pose, pose, steps);
    fdm->steady = spans(step, fdm->step, 1.0, STEADY_TOLERANCE);
    fdm->step = (struct motion){pose, step.velocity_m_s, step.turn_rad_s};
    fdm->late_in_a_row = 0;

    fdm->state->entity_count = 1;
    fdm->state->entities[OWNSHIP].exists = true;
    fdm->state->entities[OWNSHIP].parent = NO_ENTITY;
    int64_t time_ns = clock_recovery_due_ns(&fdm->clock, arrival_ns, steps, 0.0);
    host_state_add_pose(fdm->state, OWNSHIP, pose,
                        (struct pose_timing){time_ns, arrival_ns, fdm->extrapolate_s});
}

bool native_fdm_receive(struct native_fdm *fdm, const uint8_t *data, size_t size, int64_t arrival_ns)
{
    struct native_fdm_record record;
    if (!native_fdm_decode(data, size, fdm->counters, &record) || !check_place(fdm->counters, record.place))
        return false;
    struct pose pose = pose_from_geodetic(record.place, record.attitude);
    int steps = count_steps(fdm, pose);
    if (steps > 0) {
        take_pose(fdm, pose, steps, arrival_ns);
    } else {
        fdm->late_in_a_row++;
        fdm->counters->late++;
    }
    return true;
}
