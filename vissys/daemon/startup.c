#include "vissys/daemon/startup.h"

#include "vissys/base/clock.h"

static const int64_t POLL_NS = 2 * NS_PER_MS;
static const int64_t RETRY_NS = NS_PER_S / 4,
                     RECOVERY_PATIENCE_NS = 8 * NS_PER_S; /* less than the service's watchdog */

static bool open_windows(const struct startup *with, struct outputs *outputs, struct error *err)
{
    struct pace pace = {.period_ns =
                            1e9 / loaded_rig_channels(rig_switch_current(with->rigs))->rig->refresh_hz};
    if (!outputs_update(outputs, pace, err))
        return false;
    outputs_settle(outputs);
    return true;
}

bool startup_show_rig(const struct startup *with, struct error *err)
{
    struct loaded_rig *loaded = rig_switch_current(with->rigs);
    struct preparation preparation = {
        .desktop = with->desktop, .presenter = with->presenter, .state = with->state};
    bool windows_are_open = false;
    for (;;) {
        bool idle;
        enum progress progress = loaded_rig_prepare(loaded, &preparation, &idle, err);
        if (progress == PROGRESS_FAILED)
            return false;
        if (idle && !windows_are_open) { /* while the renderer draws */
            if (!open_windows(with, loaded_rig_outputs(loaded), err))
                return false;
            windows_are_open = true;
        }
        if (progress == PROGRESS_DONE || (idle && *with->stopping))
            return gl_check("starting", err);
        if (idle)
            clock_sleep_until(clock_now_ns() + POLL_NS);
    }
}

bool startup_recover(const struct startup *with, struct error *err)
{
    int64_t limit_ns = clock_now_ns() + RECOVERY_PATIENCE_NS;
    for (;;) {
        rig_switch_destroy_gl(with->rigs);
        presenter_forget_programs(with->presenter);
        if (desktop_restart(with->desktop, err) && startup_show_rig(with, err))
            return true;
        if (*with->stopping || clock_now_ns() > limit_ns)
            return error_prefix(err, "cannot get the picture back");
        clock_sleep_until(clock_now_ns() + RETRY_NS);
    }
}
