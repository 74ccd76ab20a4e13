#include "vissys/hosts/host.h"

#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "vissys/base/clock.h"
#include "vissys/base/handoff.h"
#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/hosts/cigi.h"
#include "vissys/hosts/native_fdm.h"
#include "vissys/hosts/recording.h"
#include "vissys/hosts/udp.h"

static const int64_t SILENCE_NS = NS_PER_S / 2;

/* Past this many datagrams in a frame it is a flood. The thread then naps between batches, where it would
 * wake for each datagram and take a core from the picture. */
enum { FLOOD_DATAGRAMS = 64, FLOOD_NAP_NS = 300000 };

struct host_summary {
    struct tally tally;
    struct cigi_status cigi;
    union udp_address peer; /* the sender of the newest valid message */
    int64_t heard_ns;
    uint64_t silences;
};

struct host {
    struct udp udp;
    struct recorder *recorder; /* may be NULL */
    pthread_t thread;
    bool has_thread;

    /* The thread holds the lock while it works. The frame loop never takes it. */
    pthread_mutex_t work_lock;
    struct cigi *cigi; /* NULL for FlightGear */
    struct native_fdm fdm;
    struct situation situation;
    struct host_summary summary;
    bool silent;
    int datagrams_this_frame;
    uint32_t recorded_cut;
    int64_t recorded_ns;
    struct datagram datagram;
    uint8_t message[CIGI_MAX_MESSAGE];

    pthread_mutex_t report_lock;
    struct host_summary reported;

    /* Shared with the frame loop. */
    int wake_fd;
    atomic_bool ready, stopping;
    _Atomic int64_t frame_ns;
    _Atomic double scene_time_s;
    struct handoff handoff;
    struct situation copies[HANDOFF_SLOTS];
};

static bool is_silent(int64_t heard_ns, int64_t now_ns)
{
    return heard_ns != 0 && now_ns - heard_ns > SILENCE_NS;
}

static void record_pose(struct host *host)
{
    const struct situation *situation = &host->situation;
    struct motion vehicle;
    if (!host->recorder || !situation_vehicle_at(situation, AS_STATED, &vehicle))
        return;
    const struct track *track = &situation_mover(situation)->track;
    int64_t time_ns = track->moving || track->steered ? track->newest.time_ns : situation->heard_ns;
    bool jump = situation_cut(situation) != host->recorded_cut || is_silent(host->recorded_ns, time_ns);
    recorder_add(host->recorder, (struct path_key){seconds_from_ns(time_ns), vehicle.pose, jump});
    host->recorded_cut = situation_cut(situation);
    host->recorded_ns = time_ns;
}

static bool take_datagram(struct host *host, const struct datagram *datagram)
{
    struct tally *tally = &host->summary.tally;
    tally->now_ns = datagram->arrival_ns;
    tally->received++;
    if (host->udp.only_from.any.sa_family && !udp_same_machine(&datagram->sender, &host->udp.only_from))
        return tally_reject(tally, REJECT_SENDER, "ignored a datagram from %s, which is not host.only_from",
                            udp_describe(&datagram->sender).text);

    bool new_peer = !udp_same_socket(&datagram->sender, &host->summary.peer);
    if (!(host->cigi
              ? cigi_receive(host->cigi, datagram->bytes, datagram->size, datagram->arrival_ns, new_peer)
              : native_fdm_receive(&host->fdm, datagram->bytes, datagram->size, datagram->arrival_ns)))
        return false;
    if (tally->accepted++ == 0 || host->silent)
        log_info("host: heard %sfrom %s", host->silent ? "again " : "", udp_describe(&datagram->sender).text);
    host->silent = false;
    host->summary.peer = datagram->sender;
    record_pose(host);
    return true;
}

static void publish(struct host *host)
{
    situation_copy(&host->copies[host->handoff.writing], &host->situation);
    handoff_publish(&host->handoff);
}

/* Takes all that had arrived when it was called. What a flood adds meanwhile cannot keep it. */
static void drain(struct host *host)
{
    int64_t began_ns = clock_now_ns();
    bool changed = false, more = true;
    while (more && udp_receive(&host->udp, &host->datagram)) {
        changed |= take_datagram(host, &host->datagram);
        host->datagrams_this_frame += host->datagrams_this_frame <= FLOOD_DATAGRAMS;
        more = host->datagram.arrival_ns < began_ns;
    }
    if (changed)
        publish(host);
}

static void send_start_of_frame(struct host *host)
{
    struct tally *tally = &host->summary.tally;
    const union udp_address *to = host->udp.reply.any.sa_family ? &host->udp.reply : &host->summary.peer;
    cigi_begin_frame(host->cigi, host->scene_time_s);
    drain(host); /* a request that came in the meantime is answered in this message too */
    size_t size = cigi_write_frame(host->cigi, host->frame_ns, host->message);
    if (!to->any.sa_family)
        return;
    if (udp_send(&host->udp, to, host->message, size)) {
        tally->sent++;
    } else if (tally->unsent++ == 0) {
        int cause = errno;
        log_error(
            "host: cannot send to %s: %s; check host.reply, and that host.listen is on the same network",
            udp_describe(to).text, strerror(cause));
    }
}

static void begin_frame(struct host *host)
{
    if (host->cigi)
        send_start_of_frame(host);
    host->datagrams_this_frame = 0;
    if (!host->silent && is_silent(host->situation.heard_ns, clock_now_ns())) {
        log_warning("host: silent for %.1f s; its last pose is held", seconds_from_ns(SILENCE_NS));
        host->silent = true;
        host->summary.silences++;
    }
}

static void update_report(struct host *host)
{
    host->summary.heard_ns = host->situation.heard_ns;
    if (host->cigi)
        host->summary.cigi = cigi_status(host->cigi);
    pthread_mutex_lock(&host->report_lock);
    host->reported = host->summary;
    pthread_mutex_unlock(&host->report_lock);
}

static void *serve(void *context)
{
    struct host *host = context;
    struct pollfd watched[] = {{.fd = host->udp.fd, .events = POLLIN},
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

struct host *host_create(const struct host_settings *settings, struct host_world world, struct error *err)
{
    struct host *host = allocate(1, sizeof *host);
    host->wake_fd = -1;
    pthread_mutex_init(&host->work_lock, NULL);
    pthread_mutex_init(&host->report_lock, NULL);
    handoff_init(&host->handoff);
    host->fdm = (struct native_fdm){
        .situation = &host->situation, .tally = &host->summary.tally, .reach_s = settings->extrapolate_s};
    if (settings->protocol == HOST_CIGI)
        host->cigi = cigi_create(&host->situation, &host->summary.tally, settings->extrapolate_s);
    host_set_world(host, world);
    update_report(host);

    if (!udp_open(&host->udp, settings, err) ||
        (settings->record[0] && !(host->recorder = recorder_create(settings->record, err))) ||
        !start_thread(host, err))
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
    udp_close(&self->udp);
    recorder_destroy(&self->recorder);
    cigi_destroy(&self->cigi);
    pthread_mutex_destroy(&self->work_lock);
    pthread_mutex_destroy(&self->report_lock);
    free(self);
    *host = NULL;
}

void host_set_world(struct host *host, struct host_world world)
{
    pthread_mutex_lock(&host->work_lock);
    if (host->cigi)
        cigi_set_world(host->cigi, world.terrain, world.scenery);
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
    const struct situation *situation = &host->copies[host->handoff.reading];
    struct host_news news = {.flying = situation_apply(situation, display_ns, state)};
    if (news.flying) {
        news.silent = is_silent(situation->heard_ns, display_ns);
        news.arrival_ns = situation_mover(situation)->arrival_ns;
    }
    return news;
}

static void report_cigi(struct cigi_status status, cJSON *object)
{
    static const char *const VERSIONS[] = {"3.0", "3.1", "3.2", "3.3"};
    static const char *const MODES[] = {"standby", "operate", "debug"};
    cJSON_AddStringToObject(object, "version", VERSIONS[status.minor_version]);
    cJSON_AddStringToObject(object, "mode", MODES[status.mode]);
    cJSON_AddNumberToObject(object, "database", status.database);
    cJSON_AddNumberToObject(object, "entities", status.entities);
    cJSON_AddNumberToObject(object, "periodic_requests", status.periodic_requests);
}

void host_report(struct host *host, cJSON *object)
{
    pthread_mutex_lock(&host->report_lock);
    struct host_summary summary = host->reported;
    pthread_mutex_unlock(&host->report_lock);

    bool silent = is_silent(summary.heard_ns, clock_now_ns());
    cJSON_AddStringToObject(object, "protocol", host->cigi ? "cigi" : "flightgear");
    cJSON_AddStringToObject(object, "state", !summary.heard_ns ? "waiting" : silent ? "silent" : "connected");
    cJSON_AddStringToObject(object, "sender", summary.heard_ns ? udp_describe(&summary.peer).text : "");
    cJSON_AddNumberToObject(object, "silences", (double)summary.silences);
    if (host->cigi)
        report_cigi(summary.cigi, object);
    tally_report(&summary.tally, object);
    if (host->recorder)
        recorder_report(host->recorder, cJSON_AddObjectToObject(object, "recording"));
}
