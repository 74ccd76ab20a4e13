#include "vissys/daemon/supervisor/supervisor.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>

#include "vissys/base/clock.h"
#include "vissys/base/log.h"
#include "vissys/daemon/supervisor/child.h"
#include "vissys/daemon/supervisor/idle_policy.h"
#include "vissys/daemon/supervisor/watchdog.h"

static const int64_t SUPERVISE_EVERY_NS = 20 * NS_PER_MS, VIRTUAL_START_NS = 500 * NS_PER_MS;

struct supervisor {
    struct exchange exchange;
    int fds[RENDERER_FD_END - RENDERER_FD_EXCHANGE];
    atomic_int pid, starts, deaths;
    struct watchdog watchdog;
    struct ration ration;
    pthread_t thread;
    bool has_thread, urgent;
    atomic_bool closing;

    int64_t virtual_frame_ns;
    int64_t virtual_free_ns; /* when the process is done with starting, or with its frame */
    unsigned virtual_heartbeat;
};

static struct vital_signs vital_signs(struct supervisor *renderer)
{
    const struct exchange_shared *shared = renderer->exchange.shared;
    if (!renderer->virtual_frame_ns) {
        int64_t cpu_ns = child_cpu_ns(renderer->pid);
        return (struct vital_signs){shared->heartbeat, shared->frames_published, cpu_ns,
                                    cpu_ns == renderer->watchdog.signs.cpu_ns &&
                                        child_wants_cpu(renderer->pid)};
    }
    renderer->virtual_heartbeat += child_state(renderer->pid) == CHILD_RUNNING;
    return (struct vital_signs){renderer->virtual_heartbeat, shared->frames_published, 0, false};
}

static void start(struct supervisor *renderer, int64_t now_ns)
{
    struct error err;
    renderer->pid =
        child_start(renderer->fds, COUNT_OF(renderer->fds), renderer->urgent && renderer->starts == 0, &err);
    if (renderer->pid) {
        watchdog_started(&renderer->watchdog, vital_signs(renderer), now_ns);
        renderer->ration = (struct ration){.signs = renderer->watchdog.signs};
        if (renderer->starts++ > 0 && renderer->virtual_frame_ns)
            renderer->virtual_free_ns = now_ns + VIRTUAL_START_NS;
    } else {
        log_error("%s", err.message);
        watchdog_ended(&renderer->watchdog, now_ns);
        renderer->deaths++;
    }
}

static void bury(struct supervisor *renderer, bool hung, int64_t now_ns)
{
    siginfo_t end = child_end(atomic_exchange(&renderer->pid, 0));
    watchdog_ended(&renderer->watchdog, now_ns);
    renderer->deaths++;
    double wait_s = seconds_from_ns(renderer->watchdog.next_start_ns - now_ns);
    if (hung)
        log_warning("the renderer hung; the next starts in %.1f s", wait_s);
    else if (end.si_code != CLD_EXITED)
        log_warning("the renderer died of SIG%s; the next starts in %.1f s", sigabbrev_np(end.si_status),
                    wait_s);
    else
        log_warning("the renderer exited with status %d; the next starts in %.1f s", end.si_status, wait_s);
}

static void supervise(struct supervisor *renderer, int64_t now_ns)
{
    if (renderer->pid && child_state(renderer->pid) == CHILD_ENDED)
        bury(renderer, false, now_ns);
    else if (renderer->pid && watchdog_finds_hung(&renderer->watchdog, vital_signs(renderer), now_ns))
        bury(renderer, true, now_ns);
    if (!renderer->pid && now_ns >= renderer->watchdog.next_start_ns)
        start(renderer, now_ns);
}

static void end_process(struct supervisor *renderer)
{
    if (renderer->pid)
        child_end(atomic_exchange(&renderer->pid, 0));
}

static void share_cores(struct supervisor *renderer, int64_t now_ns)
{
    if (renderer->pid && renderer->exchange.shared->draws_on_cpu &&
        ration_update(&renderer->ration, renderer->watchdog.signs, now_ns))
        child_set_idle_only(renderer->pid, renderer->ration.idle_only);
}

static void *supervisor(void *context)
{
    struct supervisor *renderer = context;
    for (int64_t now_ns; !renderer->closing; clock_sleep_until(now_ns + SUPERVISE_EVERY_NS)) {
        supervise(renderer, now_ns = clock_now_ns());
        share_cores(renderer, now_ns);
    }
    end_process(renderer);
    return NULL;
}

struct supervisor *supervisor_create(const struct supervisor_desc *desc, struct error *err)
{
    struct supervisor *renderer = allocate(1, sizeof *renderer);
    renderer->urgent = desc->urgent;
    renderer->virtual_frame_ns = desc->virtual_frame_ns;
    renderer->watchdog.patience_ns = ns_from_seconds(desc->hang_after_s);
    bool ok = exchange_init(&renderer->exchange, &desc->layout, err);
    const int fds[] = {renderer->exchange.memory.fd, terrain_fd(desc->scene->terrain),
                       scenery_fd(desc->scene->scenery)};
    memcpy(renderer->fds, fds, sizeof fds);
    if (ok && !desc->virtual_frame_ns)
        ok = renderer->has_thread = pthread_create(&renderer->thread, NULL, supervisor, renderer) == 0 ||
                                    fail(err, ERR_SYSTEM, "cannot start the renderer's supervisor");
    if (!ok)
        supervisor_destroy(&renderer);
    return renderer;
}

void supervisor_destroy(struct supervisor **renderer)
{
    if (!*renderer)
        return;
    (*renderer)->closing = true;
    if ((*renderer)->has_thread)
        pthread_join((*renderer)->thread, NULL);
    end_process(*renderer);
    exchange_finish(&(*renderer)->exchange);
    free(*renderer);
    *renderer = NULL;
}

struct render_request *supervisor_next_request(struct supervisor *renderer)
{
    struct exchange_shared *shared = renderer->exchange.shared;
    return &shared->requests[shared->request_handoff.writing];
}

static void send_request(struct exchange_shared *shared)
{
    int pending = 0;
    handoff_publish(&shared->request_handoff);
    sem_getvalue(&shared->wake, &pending);
    if (pending == 0)
        sem_post(&shared->wake);
}

static bool is_running(const struct supervisor *renderer)
{
    return renderer->pid && child_state(renderer->pid) == CHILD_RUNNING;
}

/* The real process paints while virtual time stands still. */
static void submit_in_lockstep(struct supervisor *renderer, int64_t now_ns)
{
    struct exchange_shared *shared = renderer->exchange.shared;
    supervise(renderer, now_ns);
    if (now_ns < renderer->virtual_free_ns || !is_running(renderer))
        return;
    struct render_request *request = supervisor_next_request(renderer);
    renderer->virtual_free_ns = now_ns + renderer->virtual_frame_ns + request->delay_ns;
    request->delay_ns = 0;
    unsigned before = shared->frames_published;
    send_request(shared);
    while (shared->frames_published == before && is_running(renderer))
        clock_sleep_until(clock_now_ns() + NS_PER_MS / 4);
    for (int slot = 0; slot < HANDOFF_SLOTS; slot++)
        shared->results[slot].work_ns = renderer->virtual_free_ns - now_ns;
}

void supervisor_submit(struct supervisor *renderer, int64_t now_ns)
{
    if (renderer->virtual_frame_ns)
        submit_in_lockstep(renderer, now_ns);
    else
        send_request(renderer->exchange.shared);
}

const struct render_result *supervisor_take(struct supervisor *renderer, int64_t now_ns)
{
    struct exchange *exchange = &renderer->exchange;
    if ((renderer->virtual_frame_ns && now_ns < renderer->virtual_free_ns) ||
        !handoff_take(&exchange->shared->result_handoff))
        return NULL;
    for (int i = 0; i < exchange->layout.channel_count; i++)
        if (!frame_fits(supervisor_frame(renderer, i), exchange->layout.capacities[i]))
            return NULL;
    return &exchange->shared->results[exchange->shared->result_handoff.reading];
}

const struct frame *supervisor_frame(const struct supervisor *renderer, int index)
{
    return renderer->exchange.frames[renderer->exchange.shared->result_handoff.reading][index];
}

bool supervisor_signal(struct supervisor *renderer, int signal_number)
{
    int pid = renderer->pid;
    if (!pid || kill(pid, signal_number) != 0)
        return false;
    if (!renderer->virtual_frame_ns)
        return true;
    /* It lands within this slot, and takes the frame that was not yet due with it. */
    enum child_state awaited = signal_number == SIGKILL   ? CHILD_ENDED
                               : signal_number == SIGSTOP ? CHILD_STOPPED
                                                          : CHILD_RUNNING;
    for (enum child_state state; (state = child_state(pid)) != awaited && state != CHILD_ENDED;)
        clock_sleep_until(clock_now_ns() + NS_PER_MS / 4);
    if (awaited != CHILD_RUNNING)
        handoff_take(&renderer->exchange.shared->result_handoff);
    return true;
}

struct renderer_health supervisor_health(const struct supervisor *renderer)
{
    int starts = renderer->starts;
    return (struct renderer_health){renderer->pid, renderer->deaths, starts > 0 ? starts - 1 : 0};
}

void supervisor_explain_death(const struct supervisor *renderer, struct error *err)
{
    const struct error *failure = &renderer->exchange.shared->failure;
    if (failure->code == ERR_NONE)
        error_set(err, ERR_SYSTEM, "the renderer dies before its first frame");
    else
        error_set(err, failure->code, "the renderer cannot draw: %.900s", failure->message);
}

bool supervisor_is_virtual(const struct supervisor *renderer)
{
    return renderer->virtual_frame_ns > 0;
}
