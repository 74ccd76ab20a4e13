#include "vissys/daemon/display/swapchain.h"

#include <sys/param.h>

#include "vissys/base/clock.h"
#include "vissys/base/vec.h"

static const int64_t STALL_NS = NS_PER_S / 2;
/* In case word of a picture was lost. Longer than the second that X takes to show one on a display that is
 * off. */
static const int64_t GIVE_UP_NS = 3 * NS_PER_S / 2;
/* As shares of a period. A compositor starts on its own picture well before the refresh, and does not say
 * when. */
static const double COMPOSITOR_DEADLINE = 0.6, SHORTEST_HOLD = 0.2, LONGEST_LEAD = 0.9;
/* A call that takes longer than either has waited for the display. */
static const double BLOCKED = 0.12;
static const int64_t BLOCKED_NS = 2 * NS_PER_MS;
static const double SLOWER = 1.01, UNDERFEED = 1.001, DELAY_GAIN = 0.1;
enum { LATEST_WORD_REFRESHES = 4, LONGEST_DELAY_REFRESHES = 3 };

void swapchain_init(struct swapchain *chain, enum swap_feedback feedback, double nominal_hz)
{
    *chain = (struct swapchain){.feedback = feedback, .clock = refresh_clock_make(nominal_hz)};
}

void swapchain_set_rate(struct swapchain *chain, double nominal_hz)
{
    if (nominal_hz != chain->clock.nominal_hz)
        chain->clock = refresh_clock_make(nominal_hz);
}

void swapchain_set_queue_depth(struct swapchain *chain, int depth)
{
    chain->queue_depth = depth;
}

void swapchain_set_pace(struct swapchain *chain, struct pace pace)
{
    chain->pace = pace;
}

static int64_t periods_ns(const struct swapchain *chain, double count)
{
    return llround(count * chain->clock.period_ns);
}

bool swapchain_is_timed(const struct swapchain *chain)
{
    return swap_feedback_is_timed(chain->feedback);
}

bool swapchain_is_ready(const struct swapchain *chain, int64_t now_ns)
{
    if (!swapchain_is_timed(chain))
        return now_ns >= chain->due_ns;
    if (!chain->busy)
        return true;
    /* On a display that stands still the picture is not lost, and another would queue behind it for good. */
    bool still = chain->feedback == FEEDBACK_COUNTERS &&
                 chain->refresh_count - chain->refresh_count_at_submit <= LATEST_WORD_REFRESHES;
    return !still && now_ns - chain->submitted_ns > GIVE_UP_NS;
}

bool swapchain_is_stalled(const struct swapchain *chain)
{
    return chain->busy && chain->polled_ns - chain->busy_since_ns > STALL_NS;
}

int64_t swapchain_due_ns(const struct swapchain *chain)
{
    bool known =
        chain->feedback == FEEDBACK_COUNTERS || (chain->feedback == FEEDBACK_COMPOSITOR && !chain->busy);
    return known && chain->due_ns ? chain->due_ns : INT64_MAX;
}

static int64_t lead_ns(const struct swapchain *chain)
{
    return MIN(chain->pace.lead_ns, periods_ns(chain, LONGEST_LEAD));
}

bool swapchain_claim_due(struct swapchain *chain, int64_t now_ns)
{
    if (now_ns < swapchain_due_ns(chain))
        return false;
    int64_t refresh_ns = refresh_clock_next_ns(&chain->clock, now_ns);
    chain->due_ns = MAX(refresh_ns + periods_ns(chain, 1) - lead_ns(chain), now_ns + NS_PER_MS);
    return !chain->busy;
}

/* With no word from a slower display, the clock keeps its queue from filling. */
static void rest_if_slower(struct swapchain *chain, int64_t now_ns)
{
    int64_t slot_ns = llround(chain->pace.period_ns);
    if (chain->clock.nominal_hz > 0 && chain->clock.period_ns > SLOWER * chain->pace.period_ns)
        chain->due_ns = MAX(chain->due_ns, now_ns - slot_ns * 3 / 2) + periods_ns(chain, UNDERFEED);
}

uint64_t swapchain_submit(struct swapchain *chain, struct picture_note note, int64_t now_ns)
{
    if (chain->feedback == FEEDBACK_BLOCKING)
        rest_if_slower(chain, now_ns);
    if (!swapchain_is_timed(chain))
        return 0;
    int64_t refresh_ns = refresh_clock_next_ns(&chain->clock, now_ns);
    if (!chain->counted_ns && note.kind != SLOT_MISSED)
        chain->counted_ns = refresh_ns + chain->delay_ns - periods_ns(chain, 1);
    chain->serial++;
    chain->in_flight[chain->serial % SWAPCHAIN_IN_FLIGHT].note = note;
    chain->in_flight[chain->serial % SWAPCHAIN_IN_FLIGHT].refresh_ns = refresh_ns;
    if (!chain->busy)
        chain->busy_since_ns = now_ns;
    chain->busy = true;
    chain->refresh_count_at_submit = chain->refresh_count;
    chain->submitted_ns = chain->polled_ns = now_ns;
    chain->due_ns = refresh_ns + periods_ns(chain, 1) - lead_ns(chain);
    return chain->serial;
}

/* The swap has waited for a refresh. What is still queued is hidden delay, so let it drain. */
void swapchain_blocked_until(struct swapchain *chain, int64_t now_ns)
{
    refresh_clock_observe(&chain->clock, now_ns, 0);
    chain->clock.refresh_ns = now_ns; /* such news is too rare to smooth */
    chain->due_ns = now_ns + periods_ns(chain, chain->queue_depth);
}

void swapchain_time_call(struct swapchain *chain, int64_t start_ns, int64_t end_ns)
{
    if (chain->feedback == FEEDBACK_BLOCKING &&
        end_ns - start_ns > MIN(periods_ns(chain, BLOCKED), BLOCKED_NS))
        swapchain_blocked_until(chain, end_ns);
}

static void record(struct swapchain *chain, struct refresh_record entry)
{
    if (chain->records_written - chain->records_read < SWAPCHAIN_RECORDS)
        chain->records[chain->records_written++ % SWAPCHAIN_RECORDS] = entry;
    chain->counted_ns = entry.last_ns;
}

static void record_missed(struct swapchain *chain, int64_t count)
{
    if (count > 0)
        record(chain, (struct refresh_record){
                          {SLOT_MISSED, 0}, count, chain->counted_ns + periods_ns(chain, (double)count)});
}

void swapchain_shown(struct swapchain *chain, uint64_t serial, int64_t shown_ns)
{
    if (serial <= chain->shown_serial || chain->serial - serial >= SWAPCHAIN_IN_FLIGHT)
        return;
    chain->shown_serial = serial;
    struct picture_note note = chain->in_flight[serial % SWAPCHAIN_IN_FLIGHT].note;
    double late_ns = (double)(shown_ns - chain->in_flight[serial % SWAPCHAIN_IN_FLIGHT].refresh_ns);
    if (chain->feedback == FEEDBACK_COMPOSITOR)
        chain->delay_ns =
            llround(lerp((double)chain->delay_ns,
                         clamp(late_ns, 0, LONGEST_DELAY_REFRESHES * chain->clock.period_ns), DELAY_GAIN));
    int64_t refreshes = llround((double)(shown_ns - chain->counted_ns) / chain->clock.period_ns);
    if (note.kind == SLOT_MISSED || refreshes < 1) /* or its refresh has been counted already */
        return;
    record_missed(chain, refreshes - 1);
    record(chain, (struct refresh_record){note, 1, shown_ns});
}

void swapchain_released(struct swapchain *chain, int64_t now_ns)
{
    refresh_clock_observe(&chain->clock, now_ns, 0);
    chain->busy = false;
    chain->due_ns = now_ns + MAX(periods_ns(chain, COMPOSITOR_DEADLINE) - lead_ns(chain),
                                 periods_ns(chain, SHORTEST_HOLD));
}

void swapchain_swap_ended(struct swapchain *chain, int64_t ended_ns)
{
    refresh_clock_observe(&chain->clock, ended_ns, 0);
    swapchain_shown(chain, chain->serial, ended_ns);
    chain->busy = false;
}

void swapchain_read_counters(struct swapchain *chain, struct swap_counters counters)
{
    if (counters.refreshes != chain->refresh_count)
        refresh_clock_observe(&chain->clock, counters.refresh_ns,
                              MAX(counters.refreshes - chain->refresh_count, 0));
    chain->refresh_count = counters.refreshes;
    if (chain->busy && counters.swaps != chain->swap_count) {
        /* The counters tell of the last refresh. The picture went up at the first since it was known not to
         * be. */
        double earlier = floor((double)(counters.refresh_ns - chain->polled_ns) / chain->clock.period_ns);
        swapchain_shown(chain, chain->serial, counters.refresh_ns - periods_ns(chain, fmax(earlier, 0)));
        chain->busy = false;
    }
    chain->swap_count = counters.swaps;
}

void swapchain_note_poll(struct swapchain *chain, int64_t now_ns)
{
    chain->polled_ns = now_ns;
}

bool swapchain_take_record(struct swapchain *chain, int64_t now_ns, struct refresh_record *out)
{
    if (!swapchain_is_timed(chain) || !chain->counted_ns)
        return false;
    record_missed(chain, (int64_t)((double)(now_ns - chain->counted_ns) / chain->clock.period_ns) -
                             LATEST_WORD_REFRESHES);
    if (chain->records_read == chain->records_written)
        return false;
    *out = chain->records[chain->records_read++ % SWAPCHAIN_RECORDS];
    return true;
}
