#include "vissys/daemon/display/pacer.h"

#include <sys/param.h>

#include "vissys/base/clock.h"

static const int64_t SAFETY_NS = 3 * NS_PER_MS;
static const double COST_DECAY = 0.998, LARGEST_STEP_BACK = 0.25;

int64_t pacer_slot_start_ns(const struct pacer *pacer, int64_t slot)
{
    return pacer->origin_ns + (int64_t)ceil((double)slot * pacer->period_ns);
}

int64_t pacer_slot_at(const struct pacer *pacer, int64_t time_ns)
{
    return (int64_t)floor((double)(time_ns - pacer->origin_ns) / pacer->period_ns);
}

int64_t pacer_lead_ns(const struct pacer *pacer)
{
    return pacer->cost_ns * 3 / 2 + SAFETY_NS;
}

struct slot_plan pacer_plan(const struct pacer *pacer, int64_t now_ns)
{
    struct slot_plan plan = {.slot = MAX(pacer->next_slot, pacer_slot_at(pacer, now_ns))};
    plan.start_ns = pacer_slot_start_ns(pacer, plan.slot);
    plan.latch_ns = plan.start_ns + pacer->latch_delay_ns;
    plan.display_ns = pacer_slot_start_ns(pacer, plan.slot + 1);
    if (pacer->late_latch)
        plan.latch_ns = MAX(plan.latch_ns, plan.display_ns - pacer_lead_ns(pacer));
    return plan;
}

double pacer_scene_time_s(const struct pacer *pacer, int64_t slot)
{
    return pacer->time_zero_s + (double)slot * pacer->period_ns * 1e-9;
}

int64_t pacer_slot_for_time(const struct pacer *pacer, double time_s)
{
    return (int64_t)ceil((time_s - pacer->time_zero_s) * 1e9 / pacer->period_ns - 1e-6);
}

void pacer_set_period(struct pacer *pacer, double period_ns)
{
    double shift_ns = (double)pacer->next_slot * (pacer->period_ns - period_ns);
    pacer->origin_ns += llround(shift_ns);
    pacer->time_zero_s += shift_ns * 1e-9;
    pacer->period_ns = period_ns;
}

int64_t pacer_finish(struct pacer *pacer, struct slot_plan plan, int64_t finished_ns)
{
    int64_t landed = MAX(plan.slot, pacer_slot_at(pacer, finished_ns)), missed = landed - pacer->next_slot;
    int64_t cost_ns = MIN(finished_ns - plan.latch_ns, (int64_t)pacer->period_ns);
    pacer->cost_ns = MAX(cost_ns, (int64_t)((double)pacer->cost_ns * COST_DECAY));
    pacer->next_slot = landed + 1;
    return missed;
}

void pacer_align(struct pacer *pacer, int64_t start_ns)
{
    double step_ns = remainder((double)(start_ns - pacer->origin_ns), pacer->period_ns);
    pacer->origin_ns +=
        llround(step_ns < -LARGEST_STEP_BACK * pacer->period_ns ? step_ns + pacer->period_ns : step_ns);
}
