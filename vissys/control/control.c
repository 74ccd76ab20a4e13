#include <signal.h>
#include <stdlib.h>
#include <systemd/sd-daemon.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/base/priority.h"
#include "vissys/control/alignment.h"
#include "vissys/control/commands.h"
#include "vissys/control/connection_table.h"
#include "vissys/control/control_state.h"
#include "vissys/control/http.h"
#include "vissys/control/socket_server.h"
#include "vissys/control/thumbnails.h"

static const int64_t TICK_NS = 50 * NS_PER_MS;

static atomic_bool hung_up; /* a signal handler can reach nothing else */

static void on_hangup(int signal_number)
{
    (void)signal_number;
    hung_up = true;
}

static void *do_chores(void *context)
{
    struct control *control = context;
    thread_set_niceness(NICENESS_CONTROL);
    for (; !control->closing; clock_sleep_until(clock_now_ns() + TICK_NS)) {
        if (atomic_exchange(&hung_up, false))
            free(control_execute(control, control_command_named("reload"), NULL).body.data);
        alignment_settle(control->alignment, clock_now_ns());
    }
    return NULL;
}

/* Ready means that a picture is up, and the watchdog goes hungry unless the slots advance. */
static void *notify_service_manager(void *context)
{
    struct control *control = context;
    struct status *status = allocate(1, sizeof *status);
    uint64_t patience_us = 0;
    bool watched = sd_watchdog_enabled(0, &patience_us) > 0;
    for (int64_t told_slots = 0, due_ns = 0; !control->closing && (watched || !told_slots);) {
        daemon_read_status(control->daemon, status);
        int64_t now_ns = clock_now_ns();
        if (status->slots > told_slots && now_ns >= due_ns) {
            sd_notify(0, told_slots ? "WATCHDOG=1" : "READY=1");
            told_slots = status->slots;
            due_ns = now_ns + (int64_t)patience_us * 1000 / 4;
        }
        clock_sleep_until(now_ns + TICK_NS);
    }
    free(status);
    return NULL;
}

static bool claim_socket(struct control *control, const char *settings_path, struct error *err)
{
    const char *path = control->settings->control.socket;
    if (path[0])
        return socket_file_claim(&control->socket, path, "control.socket", SOCKET_FOR_OWNER, err);
    struct error cause;
    if (!socket_file_claim_default(&control->socket, settings_path, &cause))
        log_warning("'vissys ctl' will not work: %s", cause.message);
    return true;
}

struct control *control_create(const struct settings *settings, const char *settings_path, struct error *err)
{
    struct control *control = allocate(1, sizeof *control);
    control->settings = settings;
    sigaction(SIGHUP, &(struct sigaction){.sa_handler = on_hangup, .sa_flags = SA_RESTART}, NULL);
    bool ok = claim_socket(control, settings_path, err);
    if (ok && settings->control.http.name[0]) {
        control->http = http_create(control, &settings->control, err);
        ok = control->http;
    }
    if (!ok)
        control_destroy(&control);
    return control;
}

static bool start_thread(struct control *control, void *(*run)(void *context), struct error *err)
{
    if (pthread_create(&control->threads[control->thread_count], NULL, run, control) != 0)
        return fail(err, ERR_SYSTEM, "cannot start a control thread");
    control->thread_count++;
    return true;
}

bool control_start(struct control *control, struct daemon *daemon, struct error *err)
{
    control->daemon = daemon;
    control->alignment = alignment_create(daemon);
    control->thumbnails = thumbnails_create(daemon);
    if (control->socket.path) {
        control->socket_server = socket_server_create(control, control->socket.fd, err);
        if (!control->socket_server)
            return false;
    }
    return (!control->http || http_start(control->http, err)) && start_thread(control, do_chores, err) &&
           start_thread(control, notify_service_manager, err);
}

void control_destroy(struct control **control)
{
    struct control *self = *control;
    if (!self)
        return;
    self->closing = true;
    for (int i = 0; i < self->thread_count; i++)
        pthread_join(self->threads[i], NULL);
    sd_notify(0, "STOPPING=1");
    http_destroy(&self->http);
    socket_server_destroy(&self->socket_server);
    socket_file_release(&self->socket);
    thumbnails_destroy(&self->thumbnails);
    alignment_destroy(&self->alignment);
    free(self);
    *control = NULL;
}
