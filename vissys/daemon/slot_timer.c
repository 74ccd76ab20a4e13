#include "vissys/daemon/slot_timer.h"

#include <sys/param.h>

#include "vissys/base/clock.h"

static const int64_t VIRTUAL_START_NS = 60 * NS_PER_S; /* well after the first frame was asked for */
/* Word of a refresh comes a little after it. */
static const double LATCH_DELAY_SHARE = 0.1;
static const int64_t LONGEST_LATCH_DELAY_NS = 2 * NS_PER_MS;
/* A window that is in step with the slots comes due this much after the latch, and so is drawn with the rest.
 */
static const int64_t DUE_AFTER_LATCH_NS = NS_PER_MS;
/* A leader that is this near to our own rate keeps it; the rest is the jitter of the clocks' offset. */
static const double SAME_RATE = 0.005;

void slot_timer_init(struct slot_timer *timer, bool is_virtual, enum cluster_role role, int64_t host_wait_ns)
{
    *timer = (struct slot_timer){
        .role = role, .is_virtual = is_virtual, .virtual_ns = VIRTUAL_START_NS, .host_wait_ns = host_wait_ns};
}

int64_t slot_timer_now_ns(const struct slot_timer *timer)
{
    return timer->is_virtual ? timer->virtual_ns : clock_now_ns();
}

void slot_timer_start(struct slot_timer *timer)
{
    timer->pacer.origin_ns = slot_timer_now_ns(timer);
}

void slot_timer_pass_virtual_time(struct slot_timer *timer, int64_t until_ns)
{
    timer->virtual_ns = MAX(timer->virtual_ns, until_ns);
}

static void set_rate(struct slot_timer *timer, double hz, double period_ns)
{
    timer->refresh_hz = hz;
    if (period_ns != timer->pacer.period_ns)
        pacer_set_period(&timer->pacer, period_ns);
}

/* With nothing to keep step with. */
static double free_running_hz(const struct slot_timer *timer, const struct rig *rig, double display_hz)
{
    double hz = rig->states_refresh_hz || display_hz == 0 ? rig->refresh_hz : display_hz;
    if (timer->leader_hz > 0 && fabs(timer->leader_hz / hz - 1) > SAME_RATE)
        return timer->leader_hz;
    return hz;
}

void slot_timer_follow_display(struct slot_timer *timer, const struct rig *rig,
                               const struct swapchain *pacesetter)
{
    struct pacer *pacer = &timer->pacer;
    if (timer->is_virtual)
        pacesetter = NULL;
    double display_hz = pacesetter ? refresh_clock_hz(&pacesetter->clock) : 0;
    bool vsync = pacesetter && pacesetter->feedback != FEEDBACK_NONE && display_hz > 0;
    if (vsync && timer->role != CLUSTER_FOLLOWER) {
        set_rate(timer, display_hz, pacesetter->clock.period_ns);
        if (pacesetter->clock.refresh_ns)
            pacer_align(pacer, pacesetter->clock.refresh_ns);
    } else {
        double hz = free_running_hz(timer, rig, display_hz);
        set_rate(timer, hz, 1e9 / hz);
    }

    /* A compositor's deadline is not known, and in a cluster the state needs the time to travel. */
    pacer->late_latch = vsync && pacesetter->feedback != FEEDBACK_COMPOSITOR && timer->role == CLUSTER_NONE;
    int64_t word_delay_ns = MIN(llround(LATCH_DELAY_SHARE * pacer->period_ns), LONGEST_LATCH_DELAY_NS);
    pacer->latch_delay_ns = MAX(vsync ? word_delay_ns : 0, timer->host_wait_ns);
    timer->display_delay_ns = vsync ? pacesetter->delay_ns : 0;
}

void slot_timer_follow_leader(struct slot_timer *timer, struct leader_word word)
{
    if (!word.is_new)
        return;
    if (word.hz > 0)
        timer->leader_hz = word.hz;
    pacer_align(&timer->pacer, word.start_ns);
}

struct pace slot_timer_pace(const struct slot_timer *timer)
{
    const struct pacer *pacer = &timer->pacer;
    int64_t lead_ns = MIN(pacer_lead_ns(pacer), llround(pacer->period_ns) - pacer->latch_delay_ns);
    return (struct pace){pacer->period_ns, lead_ns - DUE_AFTER_LATCH_NS};
}

int64_t slot_timer_slot_shown_at(const struct slot_timer *timer, int64_t refresh_ns)
{
    return pacer_slot_at(&timer->pacer,
                         refresh_ns - timer->display_delay_ns - llround(timer->pacer.period_ns / 2));
}
