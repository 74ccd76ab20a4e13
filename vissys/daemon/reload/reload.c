/* Changes of rig while the picture runs: prepare a second stage aside, swap, and clear the old one away. */
#include <stdlib.h>

#include <sys/resource.h>
#include <unistd.h>

#include "channels/calibration/overlaps.h"
#include "vissys/base/clock.h"
#include "vissys/config/read_rig.h"
#include "vissys/daemon/daemon_state.h"

static const int64_t FOLLOWER_POLL_NS = 4 * NS_PER_MS;
enum { FOLLOWER_NICENESS = 10 };

struct change {
    struct daemon *daemon;
    struct stage *stage; /* the new one, and after the swap the old */
    int steps_done;
    int64_t revision;
    struct error err;
    struct world_state state;
};

static bool on_loop(struct change *change, bool (*run)(void *context))
{
    if (!mailbox_send(&change->daemon->mailbox, (struct errand){run, change}))
        error_set(&change->err, ERR_SYSTEM, "the daemon is stopping");
    return change->err.code == ERR_NONE;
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

/* The new rig's state just now, for its renderer's first frame. */
static bool sketch(void *context)
{
    struct change *change = context;
    const struct daemon *daemon = change->daemon;
    director_sketch(&daemon->director, change->stage->rig, daemon->state.time_s, &change->state);
    if (daemon->node.role == CLUSTER_FOLLOWER)
        change->state.vehicle = daemon->state.vehicle;
    change->state.cut = daemon->state.cut;
    return true;
}

/* One small step in each slot's spare time. */
static bool equip(void *context)
{
    struct change *change = context;
    struct daemon *daemon = change->daemon;
    int step = change->steps_done++, index = step / 2;
    if (index == change->stage->channels.count)
        return true;
    bool ok = step % 2 == 0
                  ? stage_equip_channel(change->stage, index, daemon->outputs, daemon->stage, &change->err)
                  : daemon_rehearse(daemon, change->stage, index, &change->err);
    return !ok;
}

static bool equip_at_once(void *context)
{
    while (!equip(context))
        continue;
    return true;
}

static bool swap(void *context)
{
    struct change *change = context;
    struct stage *old = change->daemon->stage;
    daemon_install_stage(change->daemon, change->stage);
    change->daemon->node.revision = change->revision;
    change->stage = old;
    return true;
}

static bool unequip(void *context)
{
    struct change *change = context;
    stage_unequip(change->stage, change->daemon->stage);
    return true;
}

static bool prepare(struct change *change, cJSON *json, enum change_kind kind)
{
    struct daemon *daemon = change->daemon;
    const struct stage *current = daemon->stage; /* only a change replaces it, and we are the only one */
    struct rig *rig = build_rig(current->rig, json, kind, &change->err);
    struct stage *stage = change->stage =
        rig ? stage_create(rig, &daemon->desc.settings->cluster, current, 0, &change->err) : NULL;
    if (!stage || !on_loop(change, kind == CHANGE_GEOMETRY ? equip_at_once : equip))
        return false;
    /* Twice: the frame that a renderer takes long to start on is too old to open with. */
    for (int round = 0; round < 2 && stage->feed && stage->feed != current->feed; round++) {
        if (!on_loop(change, sketch))
            return false;
        feed_prime(stage->feed, rig, &stage->channels, &change->state);
        if (!feed_await_first(stage->feed, daemon->stopping, &change->err))
            return false;
    }
    return true;
}

/* Once the new stage is on show, and the old one is in the change. */
static void tell_rig_users(const struct change *change)
{
    struct daemon *daemon = change->daemon;
    const struct rig *rig = daemon->stage->rig;
    daemon_lock_rig(daemon);
    daemon->shown_rig = rig;
    daemon_unlock_rig(daemon);
    if (daemon->director.host && rig->scene != change->stage->rig->scene)
        host_set_world(daemon->director.host, (struct host_world){rig->scene->terrain, rig->scene->scenery});
}

static void clear_away(struct change *change)
{
    struct daemon *daemon = change->daemon;
    if (!change->stage)
        return;
    if (mailbox_send(&daemon->mailbox, (struct errand){unequip, change}))
        stage_destroy(&change->stage, daemon->stage);
    else
        daemon->leftover = change->stage;
}

/* Followers get the rig ready while we do. */
static bool lead_change(struct change *change, cJSON *json, enum change_kind kind)
{
    struct daemon *daemon = change->daemon;
    struct cluster *cluster = daemon->node.cluster;
    if (cluster)
        change->revision = cluster_propose(cluster, json, (int)kind);
    bool agreed = prepare(change, json, kind) &&
                  (!cluster || cluster_await_votes(cluster, change->stage->rig, kind != CHANGE_RELOAD,
                                                   daemon->stopping, &change->err));
    if (cluster)
        cluster_settle(cluster, agreed);
    bool shown = agreed && on_loop(change, swap);
    if (shown)
        tell_rig_users(change);
    clear_away(change);
    return shown;
}

bool daemon_change(struct daemon *daemon, cJSON *rig_json, enum change_kind kind, struct error *err)
{
    struct change *change = allocate(1, sizeof *change);
    change->daemon = daemon;
    pthread_mutex_lock(&daemon->changing);
    bool refused = daemon->node.role == CLUSTER_FOLLOWER || daemon->leftover;
    if (refused) {
        cJSON_Delete(rig_json);
        error_set(&change->err, ERR_USAGE,
                  *daemon->stopping ? "the daemon is stopping"
                                    : "this is a follower; change the rig on the leader");
    }
    bool ok = !refused && lead_change(change, rig_json, kind);
    pthread_mutex_unlock(&daemon->changing);
    *err = change->err;
    free(change);
    return ok;
}

/* The loop swaps it in when the leader's slots say so. */
static bool await_leader(struct change *change)
{
    struct daemon *daemon = change->daemon;
    struct node *node = &daemon->node;
    node->armed_revision = change->revision;
    node->armed = change->stage;
    while (!node->replaced) {
        if ((*daemon->stopping || cluster_proposal_is_dead(node->cluster, change->revision)) &&
            atomic_exchange(&node->armed, NULL))
            return false;
        clock_sleep_until(clock_now_ns() + FOLLOWER_POLL_NS);
    }
    change->stage = atomic_exchange(&node->replaced, NULL);
    return true;
}

static void follow_change(struct change *change, const struct proposal *proposal)
{
    struct daemon *daemon = change->daemon;
    bool at_once = proposal->change_kind < 0;
    enum change_kind kind = at_once ? CHANGE_RELOAD : (enum change_kind)proposal->change_kind;
    cJSON *json = json_parse(daemon->stage->rig->path, proposal->rig_text, &change->err);
    bool ready = json && prepare(change, json, kind);
    if (!ready)
        log_error("cannot follow the leader's rig: %s", change->err.message);
    cluster_vote(daemon->node.cluster, change->revision, ready ? change->stage->rig : NULL,
                 kind != CHANGE_RELOAD, change->err.message);
    if (ready && (at_once ? on_loop(change, swap) : await_leader(change))) {
        cluster_adopt(daemon->node.cluster);
        tell_rig_users(change);
    }
    clear_away(change);
}

void *daemon_follow_changes(void *daemon)
{
    struct daemon *self = daemon;
    setpriority(PRIO_PROCESS, (id_t)gettid(), FOLLOWER_NICENESS);
    for (struct proposal proposal; !*self->stopping; clock_sleep_until(clock_now_ns() + FOLLOWER_POLL_NS))
        if (cluster_take_proposal(self->node.cluster, &proposal)) {
            struct change *change = allocate(1, sizeof *change);
            change->daemon = self;
            change->revision = proposal.revision;
            follow_change(change, &proposal);
            free(change);
            free(proposal.rig_text);
        }
    return NULL;
}
