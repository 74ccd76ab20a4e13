#include "vissys/daemon/supervisor/lockstep.h"

#include "vissys/base/clock.h"

static const int64_t RESTART_NS = 500 * NS_PER_MS, POLL_NS = NS_PER_MS / 4;

static enum child_state process_state(const struct lockstep *lockstep)
{
    int pid = supervisor_health(lockstep->supervisor).pid;
    return pid ? child_state(pid) : CHILD_ENDED;
}

/* The real heartbeat depends on the real clock, so a process that runs is given one. */
static void supervise(struct lockstep *lockstep, int64_t now_ns)
{
    lockstep->heartbeat += process_state(lockstep) == CHILD_RUNNING;
    struct vital_signs signs = {.heartbeat = lockstep->heartbeat,
                                .frames = daemon_end_counts(lockstep->end).frames};
    supervisor_step(lockstep->supervisor, signs, now_ns);
}

void lockstep_idle(struct lockstep *lockstep)
{
    lockstep->work_ns = lockstep->frame_ns;
    supervise(lockstep,
              lockstep->heartbeat++ * NS_PER_MS); /* some time must pass for a restart to come due */
}

void lockstep_send(struct lockstep *lockstep, struct render_request *request, int64_t now_ns)
{
    int restarts = supervisor_health(lockstep->supervisor).restarts;
    supervise(lockstep, now_ns);
    if (supervisor_health(lockstep->supervisor).restarts != restarts)
        lockstep->busy_until_ns = now_ns + RESTART_NS;
    if (now_ns < lockstep->busy_until_ns || process_state(lockstep) != CHILD_RUNNING)
        return;

    lockstep->work_ns = lockstep->frame_ns + request->delay_ns;
    lockstep->busy_until_ns = now_ns + lockstep->work_ns;
    request->delay_ns = 0;
    daemon_end_send(lockstep->end, request);
    while (!daemon_end_is_answered(lockstep->end) && process_state(lockstep) == CHILD_RUNNING)
        clock_sleep_until(clock_now_ns() + POLL_NS);
}

const struct delivery *lockstep_receive(struct lockstep *lockstep, int64_t now_ns)
{
    return now_ns < lockstep->busy_until_ns ? NULL : daemon_end_receive(lockstep->end);
}

static enum child_state state_after(int signal_number)
{
    switch (signal_number) {
    case SIGKILL: return CHILD_ENDED;
    case SIGSTOP: return CHILD_STOPPED;
    default: return CHILD_RUNNING;
    }
}

bool lockstep_signal(struct lockstep *lockstep, int signal_number)
{
    if (!supervisor_signal(lockstep->supervisor, signal_number))
        return false;
    enum child_state awaited = state_after(signal_number);
    while (process_state(lockstep) != awaited && process_state(lockstep) != CHILD_ENDED)
        clock_sleep_until(clock_now_ns() + POLL_NS);
    if (awaited != CHILD_RUNNING) {
        daemon_end_forget_requests(lockstep->end);
        daemon_end_receive(lockstep->end); /* which gives the buffer back */
    }
    return true;
}
