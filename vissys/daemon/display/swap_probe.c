#include "vissys/daemon/display/swap_probe.h"

#include <math.h>
#include <stdlib.h>

enum { DEEPEST_QUEUE = 4, TIMED_SWAPS = 9, ATTEMPTS = 4 };
static const double SHORTEST_PERIOD_NS = 1e9 / 400, LONGEST_PERIOD_NS = 1e9 / 15;
/* As shares of a period. */
static const double TOLERANCE = 0.12, FIRST_PHASE = 0.25, SECOND_PHASE = 0.5, BLOCKED = 0.3;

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

/* Swaps that are merely slow keep no phase. After a pause, those that wait for a display fall in with it
 * again. Returns how many refreshes after the last that was, or 0 if they did not. */
static int64_t find_queue_depth(const struct swap_probe *probe, double phase, struct swap_behaviour *found)
{
    int64_t start_ns = found->refresh_ns + llround((DEEPEST_QUEUE + phase) * found->period_ns);
    for (found->queue_depth = 0; found->queue_depth <= DEEPEST_QUEUE; found->queue_depth++) {
        int64_t end_ns = probe->swap(probe->context, start_ns);
        if ((double)(end_ns - start_ns) > BLOCKED * found->period_ns) {
            double refreshes = (double)(end_ns - found->refresh_ns) / found->period_ns;
            found->refresh_ns = end_ns;
            return fabs(remainder(refreshes, 1)) < TOLERANCE ? llround(refreshes) : 0;
        }
        start_ns = end_ns;
    }
    return 0;
}

/* Once could be chance. */
static bool find_queue_depth_twice(const struct swap_probe *probe, struct swap_behaviour *found)
{
    int64_t refreshes = find_queue_depth(probe, FIRST_PHASE, found);
    int depth = found->queue_depth;
    return refreshes > 0 && find_queue_depth(probe, SECOND_PHASE, found) == refreshes &&
           found->queue_depth == depth;
}

struct swap_behaviour swap_probe_run(const struct swap_probe *probe)
{
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        int64_t first_ns;
        struct swap_behaviour found = time_full_queue(probe, &first_ns);
        if (found.period_ns < SHORTEST_PERIOD_NS || found.period_ns > LONGEST_PERIOD_NS)
            break;
        if (!find_queue_depth_twice(probe, &found))
            continue;
        double whole_ns = (double)(found.refresh_ns - first_ns);
        found.period_ns = whole_ns / round(whole_ns / found.period_ns);
        found.waits = true;
        return found;
    }
    return (struct swap_behaviour){.waits = false};
}
