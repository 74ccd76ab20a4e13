/* The daemon's life, and what other threads may ask of it. The frame loop is in loop.c, changes in change.c.
 */
#include <signal.h>
#include <stdlib.h>

#include "vissys/daemon/daemon_state.h"

static atomic_bool stopping; /* a signal handler can reach nothing else */

static void on_stop_signal(int signal_number)
{
    (void)signal_number;
    stopping = true;
}

void daemon_catch_stop_signals(void)
{
    struct sigaction action = {.sa_handler = on_stop_signal, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGCHLD, SIG_DFL); /* if our parent ignored it, we could not tell how a renderer ended */
}

void daemon_stop(struct daemon *daemon)
{
    *daemon->stopping = true;
}

void daemon_publish_status(struct daemon *daemon)
{
    for (int i = 0; i < daemon->status.channel_count; i++) {
        struct pixel_rect size = output_rect(daemon->stage->outputs[i]);
        daemon->status.channels[i].width_px = size.width;
        daemon->status.channels[i].height_px = size.height;
    }
    daemon->statuses[daemon->status_handoff.writing] = daemon->status;
    handoff_publish(&daemon->status_handoff);
}

void daemon_install_stage(struct daemon *daemon, struct stage *stage)
{
    struct status *status = &daemon->status;
    struct channel_status channels[DISPLAY_MAX_CHANNELS] = {{.blank = false}};
    for (int i = 0; i < stage->channels.count; i++) {
        memcpy(channels[i].name, stage_channel(stage, i)->name, sizeof channels[i].name);
        for (int before = 0; before < status->channel_count; before++)
            if (strcmp(status->channels[before].name, channels[i].name) == 0)
                channels[i] = status->channels[before];
    }
    memcpy(status->channels, channels, sizeof channels);
    status->channel_count = stage->channels.count;

    const struct stage *old = daemon->stage;
    if (old)
        overrides_follow_rig(&daemon->director.overrides, old->rig, stage->rig);
    if (old && old->feed && old->feed != stage->feed)
        daemon->earlier_restarts += supervisor_health(old->feed->renderer).restarts;
    if (old && old->rig->refresh_hz != stage->rig->refresh_hz)
        pacer_set_period(&daemon->pacer, 1e9 / stage->rig->refresh_hz);
    status->refresh_hz = stage->rig->refresh_hz;
    daemon->stage = stage;
}

bool daemon_rehearse(struct daemon *daemon, const struct stage *stage, int index, struct error *err)
{
    struct presentation what = {.rig = stage->rig,
                                .channel = stage->channels.indices[index],
                                .state = &daemon->state,
                                .warp = stage->warps[index],
                                .frame = stage->feed->textures[index],
                                .target = output_begin(stage->outputs[index])};
    return !what.target || presenter_warm_up(daemon->presenter, &what, err);
}

static bool connect_host(struct daemon *daemon, struct error *err)
{
    const struct scene *scene = daemon->stage->rig->scene;
    const struct host_settings *settings = &daemon->desc.settings->host;
    if (settings->protocol != HOST_NONE)
        daemon->director.host =
            host_create(settings, (struct host_world){scene->terrain, scene->scenery}, err);
    return settings->protocol == HOST_NONE || daemon->director.host;
}

static bool open_outputs(struct daemon *daemon, struct error *err)
{
    struct stage *stage = daemon->stage;
    daemon->outputs = outputs_create(daemon->desc.headless || stage->channels.count == 0, err);
    bool ok = daemon->outputs;
    for (int i = 0; ok && i < stage->channels.count; i++)
        ok = stage_equip_channel(stage, i, daemon->outputs, NULL, err);
    daemon->presenter = presenter_create();
    for (int i = 0; ok && i < stage->channels.count; i++)
        ok = daemon_rehearse(daemon, stage, i, err);
    return ok;
}

/* The renderer starts first, and paints its first frame while we open the windows. */
static bool start(struct daemon *daemon, struct error *err)
{
    const struct daemon_desc *desc = &daemon->desc;
    struct stage *stage =
        stage_create(desc->rig, &desc->settings->cluster, NULL, desc->virtual_frame_ns, err);
    if (!stage)
        return false;
    daemon_install_stage(daemon, stage);
    daemon->shown_rig = stage->rig;
    director_sketch(&daemon->director, stage->rig, 0.0, &daemon->state);

    if (stage->feed)
        feed_prime(stage->feed, stage->rig, &stage->channels, &daemon->state);
    if (!connect_host(daemon, err) || !open_outputs(daemon, err))
        return false;
    if (stage->feed && !feed_await_first(stage->feed, daemon->stopping, err))
        return *daemon->stopping;

    daemon->status.vsync = daemon->pacer.late_latch =
        !desc->virtual_frame_ns && outputs_find_vsync(daemon->outputs, stage->rig->refresh_hz);
    daemon->pacer.period_ns = 1e9 / stage->rig->refresh_hz;
    return gl_check("starting", err) && node_start(daemon, err);
}

struct daemon *daemon_create(const struct daemon_desc *desc, struct error *err)
{
    struct daemon *daemon = allocate(1, sizeof *daemon);
    daemon->desc = *desc;
    daemon->stopping = &stopping;
    daemon->director.replay = desc->replay;
    mailbox_init(&daemon->mailbox);
    handoff_init(&daemon->status_handoff);
    pthread_mutex_init(&daemon->status_readers, NULL);
    pthread_mutex_init(&daemon->changing, NULL);
    pthread_mutex_init(&daemon->rig_users, NULL);
    log_start_queue();
    if (start(daemon, err))
        daemon_publish_status(daemon);
    else
        daemon_destroy(&daemon);
    return daemon;
}

void daemon_destroy(struct daemon **daemon)
{
    struct daemon *self = *daemon;
    if (!self)
        return;
    daemon_stop(self);
    mailbox_close(&self->mailbox);
    node_stop(self);
    host_destroy(&self->director.host);
    presenter_destroy(&self->presenter);
    if (self->leftover)
        stage_unequip(self->leftover, self->stage);
    stage_destroy(&self->leftover, self->stage);
    if (self->stage)
        stage_unequip(self->stage, NULL);
    stage_destroy(&self->stage, NULL);
    outputs_destroy(&self->outputs);
    mailbox_finish(&self->mailbox);
    log_stop_queue();
    free(self);
    *daemon = NULL;
}

void daemon_read_status(struct daemon *daemon, struct status *out)
{
    pthread_mutex_lock(&daemon->status_readers);
    handoff_take(&daemon->status_handoff);
    *out = daemon->statuses[daemon->status_handoff.reading];
    pthread_mutex_unlock(&daemon->status_readers);
}

cJSON *daemon_report(struct daemon *daemon)
{
    struct status *status = allocate(1, sizeof *status);
    daemon_read_status(daemon, status);
    cJSON *report = status_report(status);
    free(status);
    if (daemon->director.host)
        host_report(daemon->director.host, cJSON_AddObjectToObject(report, "host"));
    cJSON *cluster = cJSON_AddObjectToObject(report, "cluster");
    cJSON_AddArrayToObject(cluster, "followers");
    if (daemon->node.cluster)
        cluster_report(daemon->node.cluster, cluster);
    return report;
}

struct cluster *daemon_cluster(struct daemon *daemon)
{
    return daemon->node.cluster;
}

const struct rig *daemon_lock_rig(struct daemon *daemon)
{
    pthread_mutex_lock(&daemon->rig_users);
    return daemon->shown_rig;
}

void daemon_unlock_rig(struct daemon *daemon)
{
    pthread_mutex_unlock(&daemon->rig_users);
}

struct override_errand {
    struct daemon *daemon;
    void (*edit)(struct overrides *overrides, const struct rig *rig, void *context);
    void *context;
};

static bool run_override(void *context)
{
    struct override_errand *errand = context;
    errand->edit(&errand->daemon->director.overrides, errand->daemon->stage->rig, errand->context);
    return true;
}

bool daemon_override(struct daemon *daemon,
                     void (*edit)(struct overrides *overrides, const struct rig *rig, void *context),
                     void *context)
{
    return mailbox_send(&daemon->mailbox,
                        (struct errand){run_override, &(struct override_errand){daemon, edit, context}});
}

static int find_channel(const struct status *status, const char *name)
{
    for (int i = 0; i < status->channel_count; i++)
        if (strcmp(status->channels[i].name, name) == 0)
            return i;
    return -1;
}

struct capture_errand {
    struct daemon *daemon;
    const char *channel;
    struct picture *picture;
};

static bool run_capture(void *context)
{
    struct capture_errand *errand = context;
    int index = find_channel(&errand->daemon->status, errand->channel);
    if (index >= 0)
        errand->daemon->captures[index] = errand->picture;
    return true;
}

bool daemon_capture(struct daemon *daemon, const char *channel, struct picture *out, struct error *err)
{
    struct status *status = allocate(1, sizeof *status);
    daemon_read_status(daemon, status);
    int index = find_channel(status, channel);
    struct channel_status found = index >= 0 ? status->channels[index] : (struct channel_status){0};
    free(status);
    if (found.width_px == 0)
        return fail(err, ERR_VALUE, "this computer shows no channel \"%s\"", channel);
    *out = picture_make(found.width_px, found.height_px);
    if (mailbox_send(&daemon->mailbox,
                     (struct errand){run_capture, &(struct capture_errand){daemon, channel, out}}))
        return true;
    picture_finish(out);
    return fail(err, ERR_SYSTEM, "the daemon is stopping");
}
