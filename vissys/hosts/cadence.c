#include "vissys/hosts/cadence.h"

#include "vissys/base/clock.h"

static const double MEMORY_S = 1.5;
/* A message that is further from the line follows a pause or a change of rate. */
static const double MOST_JITTER_S = 0.1;
/* The nominal tick counts for as much as about 0.2 s of arrivals. */
static const double NOMINAL_SPREAD_S2 = 0.05;

static double tick_s(const struct cadence *cadence)
{
    double nominal_s = cadence->nominal_tick_s;
    double trust = nominal_s > 0.0 ? NOMINAL_SPREAD_S2 / (nominal_s * nominal_s) : 1e-9;
    return (cadence->joint_spread + trust * nominal_s) / (cadence->ticks_spread + trust);
}

/* The line at the newest message, from its arrival. */
static double due_s(const struct cadence *cadence)
{
    return cadence->mean_s - cadence->mean_ticks * tick_s(cadence);
}

/* Least squares with fading weights, updated in place (West 1979). */
static void add_origin(struct cadence *cadence, double fade)
{
    cadence->weight = cadence->weight * fade + 1.0;
    double kept = 1.0 - 1.0 / cadence->weight;
    cadence->ticks_spread = cadence->ticks_spread * fade + kept * cadence->mean_ticks * cadence->mean_ticks;
    cadence->joint_spread = cadence->joint_spread * fade + kept * cadence->mean_ticks * cadence->mean_s;
    cadence->mean_ticks *= kept;
    cadence->mean_s *= kept;
}

int64_t cadence_due_ns(struct cadence *cadence, int64_t arrival_ns, double ticks, double nominal_tick_s)
{
    double elapsed_s = seconds_from_ns(arrival_ns - cadence->arrival_ns);
    cadence->mean_ticks -= ticks;
    cadence->mean_s -= elapsed_s;
    if (nominal_tick_s != cadence->nominal_tick_s || !(fabs(due_s(cadence)) < MOST_JITTER_S))
        *cadence = (struct cadence){.nominal_tick_s = nominal_tick_s};
    cadence->arrival_ns = arrival_ns;
    add_origin(cadence, exp(-fmax(elapsed_s, 0.0) / MEMORY_S));
    return arrival_ns + ns_from_seconds(due_s(cadence));
}
