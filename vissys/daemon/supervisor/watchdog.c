#include "vissys/daemon/supervisor/watchdog.h"

#include "vissys/base/clock.h"

static const int64_t FIRST_BACK_OFF_NS = 100 * NS_PER_MS, LONGEST_BACK_OFF_NS = 5 * NS_PER_S;
static const int64_t PROVEN_NS = NS_PER_S / 2;
enum { BUSY_PATIENCE = 10, STARTING_PATIENCE = 60 };

void watchdog_started(struct watchdog *watchdog, struct vital_signs signs, int64_t now_ns)
{
    watchdog->signs = signs;
    watchdog->beat_at_ns = watchdog->busy_at_ns = now_ns;
    watchdog->serving = false;
}

bool watchdog_finds_hung(struct watchdog *watchdog, struct vital_signs signs, int64_t now_ns)
{
    if (signs.frames != watchdog->signs.frames && !watchdog->serving) {
        watchdog->serving = true;
        watchdog->serving_since_ns = now_ns;
    }
    if (signs.frames != watchdog->signs.frames && now_ns - watchdog->serving_since_ns >= PROVEN_NS)
        watchdog->failures = 0;
    if (signs.heartbeat != watchdog->signs.heartbeat)
        watchdog->beat_at_ns = watchdog->busy_at_ns = now_ns;
    if (signs.cpu_ns != watchdog->signs.cpu_ns || signs.gpu_waits != watchdog->signs.gpu_waits ||
        signs.starved)
        watchdog->busy_at_ns = now_ns;
    watchdog->signs = signs;

    int64_t busy_patience_ns =
        watchdog->patience_ns * (watchdog->serving ? BUSY_PATIENCE : STARTING_PATIENCE);
    return now_ns - watchdog->busy_at_ns > watchdog->patience_ns ||
           now_ns - watchdog->beat_at_ns > busy_patience_ns;
}

void watchdog_ended(struct watchdog *watchdog, int64_t now_ns)
{
    int64_t wait_ns = watchdog->failures > 0 ? FIRST_BACK_OFF_NS : 0;
    for (int i = 1; i < watchdog->failures && wait_ns < LONGEST_BACK_OFF_NS; i++)
        wait_ns *= 2;
    watchdog->failures++;
    watchdog->next_start_ns = now_ns + (wait_ns < LONGEST_BACK_OFF_NS ? wait_ns : LONGEST_BACK_OFF_NS);
}
