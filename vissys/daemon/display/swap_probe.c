#include "vissys/daemon/display/swap_probe.h"

#include <math.h>
#include <stdlib.h>

enum { DEEPEST_QUEUE = 4, TIMED_SWAPS = 9, ATTEMPTS = 3 };
static const double SHORTEST_PERIOD_NS = 1e9 / 400, LONGEST_PERIOD_NS = 1e9 / 15;
/* As shares of a period. */
static const double TOLERANCE = 0.12, OFF_PHASE = 0.3, BLOCKED = 0.35;

static int compare_intervals(const void *a, const void *b)
{
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;
    return (first > second) - (first < second);
}

/* With the queue full, each swap takes a refresh. The median forgives a late one. */
static struct swap_behaviour time_full_queue(const struct swap_probe *probe, int64_t *out_first_ns)
{
    int64_t end_ns = 0, intervals_ns[TIMED_SWAPS];
    for (int i = 0; i <= DEEPEST_QUEUE; i++)
        end_ns = probe->swap(probe->context, 0);
    *out_first_ns = end_ns;
    for (int i = 0; i < TIMED_SWAPS; i++) {
        int64_t before_ns = end_ns;
        end_ns = probe->swap(probe->context, 0);
        intervals_ns[i] = end_ns - before_ns;
    }
    qsort(intervals_ns, TIMED_SWAPS, sizeof *intervals_ns, compare_intervals);
    int middle = TIMED_SWAPS / 2;
    return (struct swap_behaviour){.period_ns = (double)intervals_ns[middle], .refresh_ns = end_ns};
}

static bool is_on_the_beat(int64_t interval_ns, double period_ns)
{
    return fabs(remainder((double)interval_ns, period_ns)) < TOLERANCE * period_ns;
}

/* Swaps that are merely slow keep no phase. After a pause, those that wait for a display fall in with it
 * again. */
static bool find_queue_depth(const struct swap_probe *probe, struct swap_behaviour *found)
{
    int64_t start_ns = found->refresh_ns + llround((DEEPEST_QUEUE + OFF_PHASE) * found->period_ns);
    for (found->queue_depth = 0; found->queue_depth <= DEEPEST_QUEUE; found->queue_depth++) {
        int64_t end_ns = probe->swap(probe->context, start_ns);
        if ((double)(end_ns - start_ns) > BLOCKED * found->period_ns) {
            bool on_the_beat = is_on_the_beat(end_ns - found->refresh_ns, found->period_ns);
            found->refresh_ns = end_ns;
            return on_the_beat;
        }
        start_ns = end_ns;
    }
    return false;
}

struct swap_behaviour swap_probe_run(const struct swap_probe *probe)
{
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        int64_t first_ns;
        struct swap_behaviour found = time_full_queue(probe, &first_ns);
        if (found.period_ns < SHORTEST_PERIOD_NS || found.period_ns > LONGEST_PERIOD_NS)
            break;
        if (!find_queue_depth(probe, &found) || !is_on_the_beat(found.refresh_ns - first_ns, found.period_ns))
            continue;
        double whole_ns = (double)(found.refresh_ns - first_ns);
        found.period_ns = whole_ns / round(whole_ns / found.period_ns);
        found.waits = true;
        return found;
    }
    return (struct swap_behaviour){.waits = false};
}
