#include "vissys/daemon/reload/reload.h"

#include <pthread.h>
#include <stdlib.h>

#include "channels/calibration/overlaps.h"
#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/base/priority.h"
#include "vissys/config/read_rig.h"

static const int64_t POLL_NS = 2 * NS_PER_MS;

struct reloader {
    struct reloader_desc desc;
    pthread_mutex_t changing; /* one change at a time */
    pthread_mutex_t rig_users;
    const struct rig *shown;
    pthread_t follower;
    bool has_follower;
};

const struct rig *reloader_lock_rig(struct reloader *reloader)
{
    pthread_mutex_lock(&reloader->rig_users);
    return reloader->shown;
}

void reloader_unlock_rig(struct reloader *reloader)
{
    pthread_mutex_unlock(&reloader->rig_users);
}

static void borrow_map(struct float_map *to, const struct float_map *from)
{
    float_map_finish(to);
    *to = float_map_copy(from);
}

static void borrow_blends(struct display *display, const struct rig *current)
{
    for (int i = 0; i < display->channel_count; i++) {
        int before = rig_find_channel(current, display->channels[i].name);
        if (before >= 0) {
            borrow_map(&display->channels[i].blend.alpha, &current->display->channels[before].blend.alpha);
            borrow_map(&display->channels[i].blend.beta, &current->display->channels[before].blend.beta);
        }
    }
}

static struct rig *build_rig(const struct rig *current, cJSON *json, enum change_kind kind, struct error *err)
{
    struct rig *rig = rig_read(current->path, json, err);
    if (rig && kind != CHANGE_RELOAD)
        rig->scene = scene_share(current->scene);
    else if (rig && !rig_load_scene(rig, err))
        rig_destroy(&rig);
    if (rig && kind == CHANGE_GEOMETRY)
        borrow_blends(rig->display, current);
    else if (rig)
        display_compute_blends(rig->display);
    return rig;
}

/* Returns the rig once it is ready to be shown. It stays alive until conclude(), which must follow either
 * way. */
static const struct rig *prepare(struct reloader *reloader, cJSON *json, enum change_kind kind,
                                 struct error *err)
{
    const struct reloader_desc *desc = &reloader->desc;
    struct rig *rig = build_rig(reloader->shown, json, kind, err);
    if (!rig)
        return NULL;
    struct frame_source_desc source = desc->source;
    source.gpu = accounts_read_gpu(desc->accounts);
    struct loaded_rig *next =
        loaded_rig_create(rig, desc->share, &source, rig_switch_current(desc->rigs), err);
    return next && rig_switch_prepare(desc->rigs, next, kind == CHANGE_GEOMETRY, err) ? rig : NULL;
}

/* Returns whether the rig is on show. The old one goes only when nobody can be using it. */
static bool conclude(struct reloader *reloader, const struct rig *rig)
{
    bool shown;
    struct loaded_rig *unneeded = rig_switch_collect(reloader->desc.rigs, &shown);
    if (rig && shown) {
        const struct scene *old_scene = reloader_lock_rig(reloader)->scene;
        reloader->shown = rig;
        reloader_unlock_rig(reloader);
        if (reloader->desc.host && rig->scene != old_scene)
            host_set_world(reloader->desc.host,
                           (struct host_world){rig->scene->terrain, rig->scene->scenery});
    }
    loaded_rig_destroy(&unneeded);
    return shown;
}

/* Followers get the rig ready while we do. */
static bool lead_change(struct reloader *reloader, cJSON *json, enum change_kind kind, struct error *err)
{
    const struct reloader_desc *desc = &reloader->desc;
    int64_t revision = desc->cluster ? cluster_propose(desc->cluster, json, (int)kind) : 0;
    const struct rig *rig = prepare(reloader, json, kind, err);
    bool agreed = rig && (!desc->cluster || cluster_await_votes(desc->cluster, rig, kind != CHANGE_RELOAD,
                                                                desc->stopping, err));
    if (desc->cluster)
        cluster_settle(desc->cluster, agreed);
    if (agreed)
        rig_switch_arm(desc->rigs, revision, false);
    while (rig_switch_is_pending(desc->rigs))
        clock_sleep_until(clock_now_ns() + POLL_NS);
    bool shown = conclude(reloader, rig);
    if (agreed && !shown)
        error_set(err, ERR_SYSTEM, "the displays went away before the rig could be shown");
    return shown;
}

bool reloader_change(struct reloader *reloader, cJSON *rig_json, enum change_kind kind, struct error *err)
{
    *err = (struct error){0};
    if (reloader->desc.share->role == CLUSTER_FOLLOWER) {
        cJSON_Delete(rig_json);
        return fail(err, ERR_USAGE, "this is a follower; change the rig on the leader");
    }
    pthread_mutex_lock(&reloader->changing);
    bool shown = lead_change(reloader, rig_json, kind, err);
    pthread_mutex_unlock(&reloader->changing);
    return shown;
}

static void follow_change(struct reloader *reloader, const struct proposal *proposal)
{
    const struct reloader_desc *desc = &reloader->desc;
    bool catching_up = proposal->change_kind < 0;
    enum change_kind kind = catching_up ? CHANGE_RELOAD : (enum change_kind)proposal->change_kind;
    struct error err = {0};
    cJSON *json = json_parse(reloader->shown->path, proposal->rig_text, &err);
    const struct rig *rig = json ? prepare(reloader, json, kind, &err) : NULL;
    if (!rig)
        log_error("cannot follow the leader's rig: %s", err.message);
    cluster_vote(desc->cluster, proposal->revision, rig, kind != CHANGE_RELOAD, err.message);
    if (rig)
        rig_switch_arm(desc->rigs, proposal->revision, !catching_up);
    while (rig_switch_is_pending(desc->rigs) &&
           (catching_up || !cluster_proposal_is_dead(desc->cluster, proposal->revision)))
        clock_sleep_until(clock_now_ns() + POLL_NS);
    if (conclude(reloader, rig))
        cluster_adopt(desc->cluster);
}

static void *follow_changes(void *context)
{
    struct reloader *reloader = context;
    thread_set_niceness(NICENESS_RELOAD);
    while (!*reloader->desc.stopping) {
        struct proposal proposal;
        if (cluster_take_proposal(reloader->desc.cluster, &proposal)) {
            follow_change(reloader, &proposal);
            free(proposal.rig_text);
        }
        clock_sleep_until(clock_now_ns() + 2 * POLL_NS);
    }
    return NULL;
}

struct reloader *reloader_create(const struct reloader_desc *desc, struct error *err)
{
    struct reloader *reloader = allocate(1, sizeof *reloader);
    reloader->desc = *desc;
    reloader->shown = loaded_rig_channels(rig_switch_current(desc->rigs))->rig;
    pthread_mutex_init(&reloader->changing, NULL);
    pthread_mutex_init(&reloader->rig_users, NULL);
    if (desc->share->role != CLUSTER_FOLLOWER)
        return reloader;
    reloader->has_follower = pthread_create(&reloader->follower, NULL, follow_changes, reloader) == 0;
    if (!reloader->has_follower) {
        error_set(err, ERR_SYSTEM, "cannot start the follower's thread");
        reloader_destroy(&reloader);
    }
    return reloader;
}

void reloader_destroy(struct reloader **reloader)
{
    if (*reloader && (*reloader)->has_follower)
        pthread_join((*reloader)->follower, NULL);
    free(*reloader);
    *reloader = NULL;
}
