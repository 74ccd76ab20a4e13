#include "vissys/hosts/track.h"

#include "vissys/base/clock.h"

/* Rates are measured over one to two baselines, and a correction is spread over the fade. */
static const double BASELINE_S = 0.03, SHORTEST_BASELINE_S = 0.008, FADE_S = 0.08;
/* Poses further apart are placings, not a motion. */
static const double LONGEST_INTERVAL_S = 0.6;
/* How far a pose may be from where it was expected, and still belong to the same motion. */
static const double SLACK_M = 2.0, SLACK_RAD = 0.1, SLACK_S = 0.1, HARDEST_M_S2 = 100.0,
                    HARDEST_RAD_S2 = 10.0;
/* Getting under way is no jump up to these rates, held for this long. */
static const double FASTEST_M_S = 400.0, FASTEST_RAD_S = 4.0, LONGEST_START_S = 0.05;
static const double LIKE_STEP_RATIO = 2.5;
static const double SAME_M = 1e-8, SAME_RAD = 1e-10;
/* After how many of its usual intervals an entity is at rest, if its pose is repeated and if none comes. */
static const double REPEAT_INTERVALS = 1.5, IDLE_INTERVALS = 3.0;

struct gap {
    double distance_m, angle_rad;
};

static struct gap gap_between(struct pose a, struct pose b)
{
    struct motion step = motion_between(a, b, 1.0);
    return (struct gap){vec3_length(step.velocity_m_s), vec3_length(step.turn_rad_s)};
}

static double age_s(struct fix fix, int64_t time_ns)
{
    return seconds_from_ns(time_ns - fix.time_ns);
}

/* At `to`, with the rates that led there. */
static struct motion arriving(struct fix from, struct fix to)
{
    struct motion motion = motion_between(from.pose, to.pose, fmax(age_s(from, to.time_ns), 1e-3));
    motion.pose = to.pose;
    return motion;
}

static bool continues(struct motion trend, struct pose pose, double interval_s)
{
    struct gap miss = gap_between(motion_extrapolate(trend, interval_s).pose, pose);
    double squared_s2 = pow(fmin(interval_s, SLACK_S), 2);
    return interval_s < LONGEST_INTERVAL_S &&
           miss.distance_m <
               SLACK_M + HARDEST_M_S2 * squared_s2 + SLACK_S * vec3_length(trend.velocity_m_s) &&
           miss.angle_rad < SLACK_RAD + HARDEST_RAD_S2 * squared_s2 + SLACK_S * vec3_length(trend.turn_rad_s);
}

static bool is_alike(double a, double b, double slack)
{
    return a < slack + LIKE_STEP_RATIO * b && b < slack + LIKE_STEP_RATIO * a;
}

/* One step alone may be a teleport. It is believed to be a motion once the next is much like it. */
static bool confirms(const struct track *track, struct fix fix)
{
    double interval_s = age_s(track->newest, fix.time_ns);
    struct gap last = gap_between(track->older.pose, track->newest.pose);
    struct gap next = gap_between(track->newest.pose, fix.pose);
    return track->older.time_ns != track->newest.time_ns && interval_s < LONGEST_INTERVAL_S &&
           is_alike(last.distance_m, next.distance_m, SLACK_M) &&
           is_alike(last.angle_rad, next.angle_rad, SLACK_RAD) &&
           continues(arriving(track->older, track->newest), fix.pose, track->interval_s);
}

/* Shows the pose at once, standing still. True if that is a jump. */
static bool place(struct track *track, struct fix fix)
{
    double interval_s = clamp(age_s(track->newest, fix.time_ns), 0.0, LONGEST_START_S);
    struct gap step = gap_between(track->newest.pose, fix.pose);
    bool jumped = !track->placed || step.distance_m > SLACK_M + FASTEST_M_S * interval_s ||
                  step.angle_rad > SLACK_RAD + FASTEST_RAD_S * interval_s;
    track->older = track->placed ? track->newest : fix;
    track->newest = track->old = fix;
    track->motion = (struct motion){.pose = fix.pose};
    track->error_m = track->error_rad = vec3(0, 0, 0);
    track->placed = true;
    track->moving = false;
    return jumped;
}

/* Changes over to a new motion without a step in what is shown. */
static void correct(struct track *track, struct motion motion, struct pose_timing timing)
{
    struct pose shown = track_at(track, timing.arrival_ns).pose;
    track->newest = (struct fix){timing.time_ns, motion.pose};
    track->motion = motion;
    track->extrapolate_s = timing.extrapolate_s;
    track->error_m = track->error_rad = vec3(0, 0, 0);
    struct motion error = motion_between(track_at(track, timing.arrival_ns).pose, shown, 1.0);
    track->error_m = error.velocity_m_s;
    track->error_rad = error.turn_rad_s;
    track->corrected_ns = timing.arrival_ns;
}

static void stop(struct track *track, struct pose_timing timing)
{
    correct(track, (struct motion){.pose = track->newest.pose}, timing);
    track->older = track->old = track->newest;
    track->moving = false;
}

static void follow(struct track *track, struct fix fix, struct pose_timing timing)
{
    if (age_s(track->old, fix.time_ns) >= BASELINE_S) {
        track->older = track->old;
        track->old = fix;
    }
    bool measurable = age_s(track->older, fix.time_ns) >= SHORTEST_BASELINE_S;
    correct(track, measurable ? arriving(track->older, fix) : (struct motion){.pose = fix.pose}, timing);
    track->moving = true;
}

/* Some hosts send more often than they step, so a repeat means rest only once a new pose is overdue. */
static void repeat(struct track *track, struct pose_timing timing)
{
    if (!track->moving && age_s(track->newest, timing.time_ns) > SLACK_S) {
        track->newest.time_ns = timing.time_ns;
        track->older = track->old = track->newest;
    } else if (track->moving && age_s(track->newest, timing.time_ns) > REPEAT_INTERVALS * track->interval_s) {
        stop(track, timing);
    }
}

static bool is_in_motion(const struct track *track, struct fix fix, double interval_s)
{
    if (!track->placed)
        return false;
    if (track->moving)
        return continues(arriving(track->older, track->newest), fix.pose, interval_s);
    return confirms(track, fix);
}

bool track_add(struct track *track, struct pose pose, struct pose_timing timing)
{
    struct fix fix = {timing.time_ns, pose};
    struct gap step = gap_between(track->newest.pose, pose);
    double interval_s = fmax(age_s(track->newest, fix.time_ns), 0.0);
    if (track->placed && track->has_stated_rates) /* they have ended */
        stop(track, timing);
    track->has_stated_rates = false;
    if (track->placed && step.distance_m < SAME_M && step.angle_rad < SAME_RAD) {
        repeat(track, timing);
        return false;
    }
    bool jumped = false;
    if (is_in_motion(track, fix, interval_s))
        follow(track, fix, timing);
    else
        jumped = place(track, fix);
    track->interval_s = interval_s;
    return jumped;
}

bool track_add_motion(struct track *track, struct motion motion, struct pose_timing timing)
{
    struct fix fix = {timing.time_ns, motion.pose};
    double interval_s = clamp(age_s(track->newest, fix.time_ns), 0.0, track->extrapolate_s);
    bool jumped = false;
    if (!track->placed || !continues(track->motion, motion.pose, fmin(interval_s, LONGEST_INTERVAL_S / 2)))
        jumped = place(track, fix);
    correct(track, motion, timing);
    track->older = track->old = fix;
    track->moving = false;
    track->has_stated_rates = true;
    return jumped;
}

void track_idle(struct track *track, struct pose_timing timing)
{
    if (track->moving &&
        age_s(track->newest, timing.time_ns) > fmax(IDLE_INTERVALS * track->interval_s, SLACK_S))
        stop(track, timing);
}

void track_restart(struct track *track)
{
    track->placed = false;
}

struct motion track_at(const struct track *track, int64_t time_ns)
{
    double ahead_s = age_s(track->newest, time_ns);
    struct motion motion = motion_extrapolate(track->motion, clamp(ahead_s, -SLACK_S, track->extrapolate_s));
    if (ahead_s > track->extrapolate_s)
        motion = (struct motion){.pose = motion.pose};
    double share = clamp(1.0 - seconds_from_ns(time_ns - track->corrected_ns) / FADE_S, 0.0, 1.0);
    motion.pose =
        motion_extrapolate((struct motion){motion.pose, track->error_m, track->error_rad}, share).pose;
    return motion;
}
