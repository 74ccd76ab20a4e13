/* The host's thread, and what crosses between it and the others. */
#include "vissys/hosts/host.h"

#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "vissys/base/clock.h"
#include "vissys/base/handoff.h"
#include "vissys/base/memory.h"
#include "vissys/hosts/connection.h"
#include "vissys/hosts/protocol.h"
#include "vissys/hosts/recorder.h"

/* Past this many datagrams in a frame it is a flood. The thread then naps between batches, where it would
 * wake for each datagram and take a core from the picture. */
enum { FLOOD_DATAGRAMS = 64, FLOOD_NAP_NS = 300000 };

struct host_status {
    struct protocol_status protocol;
    struct connection_status connection;
    struct host_counters counters;
};

struct host {
    struct connection *connection;
    struct recorder *recorder; /* may be NULL */
    pthread_t thread;
    bool has_thread;

    /* The thread holds the lock while it works. The frame loop never takes it. */
    pthread_mutex_t work_lock;
    struct protocol *protocol;
    struct host_state state;
    struct host_counters counters;
    int datagrams_this_frame;
    uint8_t message[UDP_MAX_DATAGRAM];

    pthread_mutex_t report_lock;
    struct host_status reported;

    /* Shared with the frame loop. */
    int wake_fd;
    atomic_bool ready, stopping;
    _Atomic int64_t frame_ns;
    _Atomic double scene_time_s;
    struct handoff handoff;
    struct host_state copies[HANDOFF_SLOTS];
};

static bool take_datagram(struct host *host, const struct datagram *datagram)
{
    if (!connection_check_sender(host->connection, datagram))
        return false;
    if (!protocol_receive(host->protocol, datagram, connection_is_new_sender(host->connection, datagram)))
        return false;
    connection_accept(host->connection, datagram);
    host->state.heard_ns = datagram->arrival_ns;
    if (host->recorder)
        recorder_add(host->recorder, &host->state);
    return true;
}

static void publish(struct host *host)
{
    host_state_copy(&host->copies[host->handoff.writing], &host->state);
    handoff_publish(&host->handoff);
}

/* Takes all that had arrived when it was called. What a flood adds meanwhile cannot keep it. */
static void drain(struct host *host)
{
    int64_t began_ns = clock_now_ns();
    bool changed = false;
    for (const struct datagram *datagram; (datagram = connection_receive(host->connection));) {
        changed |= take_datagram(host, datagram);
        if (host->datagrams_this_frame <= FLOOD_DATAGRAMS)
            host->datagrams_this_frame++;
        if (datagram->arrival_ns >= began_ns)
            break;
    }
    if (changed)
        publish(host);
}

static void begin_frame(struct host *host)
{
    if (protocol_begin_frame(host->protocol, host->scene_time_s)) {
        drain(host); /* a request that came in the meantime gets its response in this message too */
        size_t size = protocol_write_frame(host->protocol, host->frame_ns, host->message);
        connection_send(host->connection, host->message, size);
    }
    host->datagrams_this_frame = 0;
    connection_watch(host->connection, clock_now_ns());
}

static void update_report(struct host *host)
{
    struct host_status status = {protocol_status(host->protocol), connection_status(host->connection),
                                 host->counters};
    pthread_mutex_lock(&host->report_lock);
    host->reported = status;
    pthread_mutex_unlock(&host->report_lock);
}

static void *serve(void *context)
{
    struct host *host = context;
    struct pollfd watched[] = {{.fd = connection_fd(host->connection), .events = POLLIN},
                               {.fd = host->wake_fd, .events = POLLIN}};
    pthread_setname_np(pthread_self(), "vissys-host");
    while (poll(watched, COUNT_OF(watched), -1), !host->stopping) {
        eventfd_t frames;
        pthread_mutex_lock(&host->work_lock);
        drain(host);
        if (eventfd_read(host->wake_fd, &frames) == 0 && !host->stopping)
            begin_frame(host);
        update_report(host);
        pthread_mutex_unlock(&host->work_lock);
        if (host->datagrams_this_frame > FLOOD_DATAGRAMS)
            clock_sleep_until(clock_now_ns() + FLOOD_NAP_NS);
    }
    return NULL;
}

static bool start_thread(struct host *host, struct error *err)
{
    host->wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    host->has_thread = host->wake_fd >= 0 && (errno = pthread_create(&host->thread, NULL, serve, host)) == 0;
    return host->has_thread || fail(err, ERR_SYSTEM, "cannot start the host's thread: %s", strerror(errno));
}

static bool start(struct host *host, const struct host_settings *settings, struct error *err)
{
    host->connection = connection_create(settings, &host->counters, err);
    if (!host->connection)
        return false;
    if (settings->record[0] && !(host->recorder = recorder_create(settings->record, err)))
        return false;
    update_report(host);
    return start_thread(host, err);
}

struct host *host_create(const struct host_settings *settings, struct host_world world, struct error *err)
{
    struct host *host = allocate(1, sizeof *host);
    host->wake_fd = -1;
    pthread_mutex_init(&host->work_lock, NULL);
    pthread_mutex_init(&host->report_lock, NULL);
    handoff_init(&host->handoff);
    host->protocol = protocol_create(settings, &host->state, &host->counters);
    host_set_world(host, world);
    if (!start(host, settings, err))
        host_destroy(&host);
    return host;
}

void host_destroy(struct host **host)
{
    struct host *self = *host;
    if (!self)
        return;
    if (self->has_thread) {
        self->stopping = true;
        eventfd_write(self->wake_fd, 1);
        pthread_join(self->thread, NULL);
    }
    if (self->wake_fd >= 0)
        close(self->wake_fd);
    connection_destroy(&self->connection);
    recorder_destroy(&self->recorder);
    protocol_destroy(&self->protocol);
    pthread_mutex_destroy(&self->work_lock);
    pthread_mutex_destroy(&self->report_lock);
    free(self);
    *host = NULL;
}

void host_set_world(struct host *host, struct host_world world)
{
    pthread_mutex_lock(&host->work_lock);
    protocol_set_world(host->protocol, world.terrain, world.scenery);
    publish(host);
    pthread_mutex_unlock(&host->work_lock);
}

void host_start_frame(struct host *host, int64_t now_ns)
{
    host->frame_ns = now_ns;
    if (host->ready)
        eventfd_write(host->wake_fd, 1);
}

struct host_news host_update(struct host *host, int64_t display_ns, struct world_state *state)
{
    host->scene_time_s = state->time_s;
    host->ready = true;
    handoff_take(&host->handoff);
    const struct host_state *said = &host->copies[host->handoff.reading];
    struct host_news news = {.flying = host_state_apply(said, display_ns, state), .jumps = said->jumps};
    if (news.flying) {
        news.silent = host_is_silent(said->heard_ns, display_ns);
        news.arrival_ns = host_state_root_entity(said)->arrival_ns;
    }
    return news;
}

void host_report(struct host *host, cJSON *object)
{
    pthread_mutex_lock(&host->report_lock);
    struct host_status status = host->reported;
    pthread_mutex_unlock(&host->report_lock);

    cJSON_AddStringToObject(object, "protocol", status.protocol.name);
    connection_report(&status.connection, clock_now_ns(), object);
    protocol_report(&status.protocol, object);
    counters_report(&status.counters, object);
    if (host->recorder)
        recorder_report(host->recorder, cJSON_AddObjectToObject(object, "recording"));
}
