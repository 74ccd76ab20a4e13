#include "vissys/hosts/clock_recovery.h"

#include "vissys/base/clock.h"

static const double MEMORY_S = 1.5;
/* A message that is further from the line follows a pause or a change of rate. */
static const double MOST_JITTER_S = 0.1;
/* The nominal tick counts for as much as about 0.2 s of arrivals. */
static const double NOMINAL_SPREAD_S2 = 0.05;

static double tick_s(const struct clock_recovery *clock)
{
    double nominal_s = clock->nominal_tick_s;
    double trust = nominal_s > 0.0 ? NOMINAL_SPREAD_S2 / (nominal_s * nominal_s) : 1e-9;
    return (clock->joint_spread + trust * nominal_s) / (clock->ticks_spread + trust);
}

/* The line at the newest message, from its arrival. */
static double due_s(const struct clock_recovery *clock)
{
    return clock->mean_s - clock->mean_ticks * tick_s(clock);
}

/* Least squares with fading weights, updated in place (West 1979). */
static void add_origin(struct clock_recovery *clock, double fade)
{
    clock->weight = clock->weight * fade + 1.0;
    double kept = 1.0 - 1.0 / clock->weight;
    clock->ticks_spread = clock->ticks_spread * fade + kept * clock->mean_ticks * clock->mean_ticks;
    clock->joint_spread = clock->joint_spread * fade + kept * clock->mean_ticks * clock->mean_s;
    clock->mean_ticks *= kept;
    clock->mean_s *= kept;
}

int64_t clock_recovery_due_ns(struct clock_recovery *clock, int64_t arrival_ns, double ticks,
                              double nominal_tick_s)
{
    double elapsed_s = seconds_from_ns(arrival_ns - clock->arrival_ns);
    clock->mean_ticks -= ticks;
    clock->mean_s -= elapsed_s;
    if (nominal_tick_s != clock->nominal_tick_s || !(fabs(due_s(clock)) < MOST_JITTER_S))
        *clock = (struct clock_recovery){.nominal_tick_s = nominal_tick_s};
    clock->arrival_ns = arrival_ns;
    add_origin(clock, exp(-fmax(elapsed_s, 0.0) / MEMORY_S));
    return arrival_ns + ns_from_seconds(due_s(clock));
}
