/* The cluster's thread, and the lock under which other threads reach the leader or the follower. */
#include "vissys/cluster/cluster.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "vissys/base/memory.h"
#include "vissys/base/text.h"
#include "vissys/cluster/leader.h"
#include "vissys/cluster/rig_history.h"

enum { UPDATE_EVERY_MS = 20, MOST_MESSAGES_IN_A_ROW = 256 };
static const int64_t LONGEST_VOTE_NS = 120 * NS_PER_S, LONGEST_SAVE_NS = 20 * NS_PER_S,
                     POLL_NS = 2 * NS_PER_MS;

struct cluster {
    const struct cluster_settings *settings;
    struct slot_exchange *exchange;
    pthread_t thread;
    bool has_thread;
    atomic_bool closing;
    int wake_fd;
    _Atomic int64_t work_ns;
    char *rig_path;
    struct error
        proposal_error; /* of a rig that could not be sent; only the thread that changes the rig has it */

    /* One of the two, under the lock, which the frame loop never takes. */
    pthread_mutex_t lock;
    struct leader *leader;
    struct follower *follower;
};

static void wake(struct cluster *cluster)
{
    eventfd_write(cluster->wake_fd, 1);
}

static void unlock_and_wake(struct cluster *cluster)
{
    pthread_mutex_unlock(&cluster->lock);
    wake(cluster);
}

static void await_work(struct cluster *cluster)
{
    if (cluster->leader)
        leader_wait(cluster->leader, cluster->wake_fd, UPDATE_EVERY_MS);
    else
        follower_wait(cluster->follower, cluster->wake_fd, UPDATE_EVERY_MS);
    eventfd_read(cluster->wake_fd, &(eventfd_t){0});
}

static bool receive(struct cluster *cluster)
{
    if (cluster->leader)
        return leader_receive(cluster->leader, clock_now_ns());
    return follower_receive(cluster->follower, clock_now_ns());
}

static void *serve(void *context)
{
    struct cluster *cluster = context;
    while (!cluster->closing) {
        await_work(cluster);
        pthread_mutex_lock(&cluster->lock);
        for (int i = 0; i < MOST_MESSAGES_IN_A_ROW && receive(cluster); i++)
            continue;
        if (cluster->leader)
            leader_update(cluster->leader, clock_now_ns());
        else
            follower_update(cluster->follower, clock_now_ns());
        pthread_mutex_unlock(&cluster->lock);

        struct timespec used;
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
        cluster->work_ns = used.tv_sec * NS_PER_S + used.tv_nsec;
    }
    return NULL;
}

/* Exact, since nodes compare what they make of it. NULL if no follower could keep it in a file. */
static char *format_rig(const char *path, const cJSON *json, struct error *err)
{
    char *text = json_format_compact(json);
    if (strlen(text) <= JSON_MAX_MEBIBYTES * MEBIBYTE)
        return text;
    error_set(err, ERR_LIMIT, "%s: as followers get it, in UTF-8, the rig is larger than the limit of %d MiB",
              path, JSON_MAX_MEBIBYTES);
    free(text);
    return NULL;
}

static bool start(struct cluster *cluster, const struct rig *rig, struct error *err)
{
    if (cluster->settings->role == CLUSTER_LEADER) {
        char *text = format_rig(rig->path, rig->json, err);
        if (text)
            cluster->leader =
                leader_create(cluster->settings, rig, text, cluster->exchange, clock_now_ns(), err);
    } else {
        cluster->follower = follower_create(cluster->settings, rig, cluster->exchange, err);
    }
    if (!cluster->leader && !cluster->follower)
        return false;
    cluster->has_thread =
        cluster->wake_fd >= 0 && pthread_create(&cluster->thread, NULL, serve, cluster) == 0;
    return cluster->has_thread || fail(err, ERR_SYSTEM, "cannot start the cluster's thread");
}

struct cluster *cluster_create(const struct cluster_settings *settings, const struct rig *rig,
                               struct error *err)
{
    struct cluster *cluster = allocate(1, sizeof *cluster);
    cluster->settings = settings;
    cluster->rig_path = string_format("%s", rig->path);
    cluster->exchange = slot_exchange_create();
    cluster->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    pthread_mutex_init(&cluster->lock, NULL);
    if (!start(cluster, rig, err))
        cluster_destroy(&cluster);
    return cluster;
}

void cluster_destroy(struct cluster **cluster)
{
    struct cluster *self = *cluster;
    if (!self)
        return;
    self->closing = true;
    if (self->has_thread)
        pthread_join(self->thread, NULL);
    leader_destroy(&self->leader);
    follower_destroy(&self->follower);
    slot_exchange_destroy(&self->exchange);
    close(self->wake_fd);
    free(self->rig_path);
    free(self);
    *cluster = NULL;
}

void cluster_report(struct cluster *cluster, cJSON *object)
{
    int64_t slots;
    cJSON_AddStringToObject(object, "role", cluster->leader ? "leader" : "follower");
    cJSON_AddStringToObject(object, "name", cluster->settings->name);
    pthread_mutex_lock(&cluster->lock);
    if (cluster->leader) {
        leader_report(cluster->leader, object, clock_now_ns());
        slots = leader_slot_count(cluster->leader);
    } else {
        follower_report(cluster->follower, object);
        slots = follower_slot_count(cluster->follower);
    }
    pthread_mutex_unlock(&cluster->lock);
    double work_ms = ms_from_ns(cluster->work_ns) / fmax((double)slots, 1);
    cJSON_AddNumberToObject(object, "work_ms_per_slot", round_to(work_ms, 4));
}

struct shared_slot *cluster_next_slot(struct cluster *cluster)
{
    return slot_exchange_next(cluster->exchange);
}

void cluster_publish(struct cluster *cluster)
{
    slot_exchange_publish(cluster->exchange);
    wake(cluster);
}

const struct shared_slot *cluster_await_slot(struct cluster *cluster, int64_t after_ns, int64_t deadline_ns)
{
    return slot_exchange_await(cluster->exchange, after_ns, deadline_ns);
}

void cluster_barrier(struct cluster *cluster, int64_t slot, int64_t deadline_ns)
{
    struct drawn_slot drawn = {slot, deadline_ns};
    slot_exchange_set_drawn(cluster->exchange, drawn);
    wake(cluster);
    slot_exchange_await_release(cluster->exchange, drawn);
}

void cluster_note_swap(struct cluster *cluster, int64_t slot, int64_t swapped_ns, int64_t missed_slots)
{
    slot_exchange_note_swap(cluster->exchange, (struct swap_record){slot, swapped_ns, missed_slots});
}

static struct identity shown_identity(struct cluster *cluster)
{
    pthread_mutex_lock(&cluster->lock);
    struct identity shown =
        cluster->leader ? leader_shown_identity(cluster->leader) : follower_shown_identity(cluster->follower);
    pthread_mutex_unlock(&cluster->lock);
    return shown;
}

/* Reads files, so never under the lock. */
static struct identity identify(struct cluster *cluster, const struct rig *rig, bool same_scene)
{
    struct identity shown = shown_identity(cluster);
    return identity_of(rig, same_scene ? &shown : NULL);
}

int64_t cluster_propose(struct cluster *cluster, const cJSON *rig_json, int change_kind)
{
    cluster->proposal_error = (struct error){0};
    char *text = format_rig(cluster->rig_path, rig_json, &cluster->proposal_error);
    int64_t revision = clock_now_ns(); /* a restarted leader must not use one again */
    if (!text)
        return revision;
    pthread_mutex_lock(&cluster->lock);
    leader_propose(cluster->leader, revision, text, change_kind);
    unlock_and_wake(cluster);
    return revision;
}

bool cluster_await_votes(struct cluster *cluster, const struct rig *rig, bool same_scene,
                         const atomic_bool *cancelled, struct error *err)
{
    if (cluster->proposal_error.code)
        return fail(err, cluster->proposal_error.code, "%s", cluster->proposal_error.message);
    struct identity identity = identify(cluster, rig, same_scene);
    int64_t limit_ns = clock_now_ns() + LONGEST_VOTE_NS;
    for (;; clock_sleep_until(clock_now_ns() + POLL_NS)) {
        pthread_mutex_lock(&cluster->lock);
        leader_set_proposed_identity(cluster->leader, &identity);
        const char *awaited = leader_count_votes(cluster->leader, err);
        if (awaited && (*cancelled || clock_now_ns() > limit_ns))
            error_set(err, ERR_SYSTEM, "follower \"%s\" did not get the rig ready in time", awaited);
        pthread_mutex_unlock(&cluster->lock);
        if (!awaited || err->code)
            return !err->code;
    }
}

void cluster_settle(struct cluster *cluster, bool adopted)
{
    pthread_mutex_lock(&cluster->lock);
    leader_settle(cluster->leader, adopted, clock_now_ns());
    unlock_and_wake(cluster);
}

static bool await_saves(struct cluster *cluster, struct error *err)
{
    char unsaved[sizeof err->message * 3 / 4];
    int64_t limit_ns = clock_now_ns() + LONGEST_SAVE_NS;
    for (;; clock_sleep_until(clock_now_ns() + POLL_NS)) {
        pthread_mutex_lock(&cluster->lock);
        bool awaited = leader_list_unsaved(cluster->leader, unsaved, sizeof unsaved);
        pthread_mutex_unlock(&cluster->lock);
        if (!awaited || clock_now_ns() > limit_ns)
            break;
    }
    return !unsaved[0] || fail(err, ERR_FAILED, "the rig is saved on the leader, but not on %.*s",
                               (int)text_valid_length(unsaved, strlen(unsaved)), unsaved);
}

/* The history comes first, so that no follower ever has a rig in its file that the leader would not know. */
bool cluster_save(struct cluster *cluster, struct error *err)
{
    if (!cluster->leader)
        return fail(err, ERR_USAGE, "this is a follower; save the rig on the leader");
    struct identity identity = shown_identity(cluster);
    struct rig_history history;
    struct error cause;
    bool recorded = rig_history_record(cluster->rig_path, &identity, &history, &cause);
    pthread_mutex_lock(&cluster->lock);
    leader_note_saved(cluster->leader, clock_now_ns());
    unlock_and_wake(cluster);
    if (!await_saves(cluster, err))
        return false;
    return recorded ||
           fail(err, ERR_FAILED, "the rig is saved, but a follower that is away may be refused later: %s",
                cause.message);
}

bool cluster_take_proposal(struct cluster *cluster, struct proposal *out)
{
    pthread_mutex_lock(&cluster->lock);
    bool taken = follower_take_proposal(cluster->follower, out);
    pthread_mutex_unlock(&cluster->lock);
    return taken;
}

void cluster_vote(struct cluster *cluster, int64_t revision, const struct rig *rig, bool same_scene,
                  const char *cause)
{
    struct vote vote = {.revision = revision};
    if (rig)
        vote.identity = identify(cluster, rig, same_scene);
    else
        snprintf(vote.objection, sizeof vote.objection, "%s", cause);
    pthread_mutex_lock(&cluster->lock);
    follower_vote(cluster->follower, &vote);
    unlock_and_wake(cluster);
}

bool cluster_proposal_is_dead(struct cluster *cluster, int64_t revision)
{
    pthread_mutex_lock(&cluster->lock);
    bool dead = follower_proposal_is_dead(cluster->follower, revision);
    pthread_mutex_unlock(&cluster->lock);
    return dead;
}

void cluster_adopt(struct cluster *cluster)
{
    pthread_mutex_lock(&cluster->lock);
    follower_adopt(cluster->follower);
    unlock_and_wake(cluster);
}
