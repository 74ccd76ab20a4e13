/* The thread, and the frame loop's side of it. The roles are in leader.c and follower.c. */
#include <stdlib.h>

#include "vissys/base/memory.h"
#include "vissys/cluster/cluster_state.h"

enum { TEND_EVERY_MS = 20, MOST_IN_A_ROW = 256 };

struct message *cluster_compose(struct cluster *cluster, enum message_kind kind)
{
    struct message *message = &cluster->outgoing;
    message->kind = kind;
    message->text[0] = '\0';
    message->asked_ns = message->time_ns = message->slot = message->shown_slot = message->missed =
        message->revision = message->proposed = 0;
    return message;
}

bool cluster_send(struct cluster *cluster, const struct peer_address *to)
{
    struct bytes encoded = message_encode(&cluster->outgoing);
    bool reached = transport_send(&cluster->transport, to, encoded);
    free(encoded.data);
    return reached;
}

static void *serve(void *context)
{
    struct cluster *cluster = context;
    bool leads = cluster->settings->role == CLUSTER_LEADER;
    while (!cluster->closing) {
        struct peer_address from;
        struct bytes frame;
        struct timespec used;
        transport_wait(&cluster->transport, TEND_EVERY_MS);
        pthread_mutex_lock(&cluster->lock);
        for (int i = 0; i < MOST_IN_A_ROW && transport_receive(&cluster->transport, &from, &frame); i++)
            cluster->malformed += !message_decode(frame.data, frame.size, &cluster->incoming) ||
                                  !(leads ? leader_receive(cluster, &from, clock_now_ns())
                                          : follower_receive(cluster, clock_now_ns()));
        (leads ? leader_tend : follower_tend)(cluster, clock_now_ns());
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
        cluster->work_ns = used.tv_sec * NS_PER_S + used.tv_nsec;
        pthread_mutex_unlock(&cluster->lock);
    }
    return NULL;
}

struct cluster *cluster_create(const struct cluster_settings *settings, const struct rig *rig,
                               struct error *err)
{
    struct cluster *cluster = allocate(1, sizeof *cluster);
    cluster->settings = settings;
    cluster->identity = cluster->follower.first_identity = cluster->leader.history[0] =
        identity_of(rig, NULL);
    cluster->leader.history_count = 1;
    cluster->leader.rig_text = cJSON_PrintUnformatted(rig->json);
    cluster->ready_slot = cluster->go_slot = cluster->follower.told_ready_slot = -1;
    sem_init(&cluster->news, false, 0);
    handoff_init(&cluster->slot_handoff);
    pthread_mutex_init(&cluster->lock, NULL);
    cluster->has_thread = transport_init(&cluster->transport, settings, err) &&
                          (pthread_create(&cluster->thread, NULL, serve, cluster) == 0 ||
                           fail(err, ERR_SYSTEM, "cannot start the cluster's thread"));
    if (!cluster->has_thread)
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
    transport_finish(&self->transport);
    free(self->leader.rig_text);
    free(self->follower.proposal.rig_text);
    free(self);
    *cluster = NULL;
}

void cluster_report(struct cluster *cluster, cJSON *object)
{
    bool leads = cluster->settings->role == CLUSTER_LEADER;
    pthread_mutex_lock(&cluster->lock);
    cJSON_AddStringToObject(object, "role", leads ? "leader" : "follower");
    cJSON_AddStringToObject(object, "name", cluster->settings->name);
    cJSON_AddNumberToObject(object, "malformed", (double)cluster->malformed);
    cJSON_AddNumberToObject(object, "strangers", (double)cluster->transport.strangers);
    cJSON_AddNumberToObject(
        object, "work_ms_per_slot",
        round_to(ms_from_ns(cluster->work_ns) / fmax((double)cluster->slots_served, 1), 4));
    (leads ? leader_report : follower_report)(cluster, object);
    pthread_mutex_unlock(&cluster->lock);
}

struct shared_slot *cluster_next_slot(struct cluster *cluster)
{
    return &cluster->slots[cluster->slot_handoff.writing];
}

void cluster_publish(struct cluster *cluster)
{
    handoff_publish(&cluster->slot_handoff);
    transport_wake(&cluster->transport);
}

static bool await_news(struct cluster *cluster, int64_t deadline_ns)
{
    struct timespec deadline = timespec_from_ns(deadline_ns);
    return sem_clockwait(&cluster->news, CLOCK_MONOTONIC, &deadline) == 0 || errno == EINTR;
}

const struct shared_slot *cluster_await_slot(struct cluster *cluster, int64_t after_ns, int64_t deadline_ns)
{
    const struct shared_slot *newest;
    do {
        handoff_take(&cluster->slot_handoff);
        newest = &cluster->slots[cluster->slot_handoff.reading];
    } while (newest->start_ns <= after_ns && await_news(cluster, deadline_ns));
    return newest->start_ns ? newest : NULL;
}

void cluster_barrier(struct cluster *cluster, int64_t slot, int64_t deadline_ns)
{
    cluster->deadline_ns = deadline_ns;
    cluster->ready_slot = slot;
    transport_wake(&cluster->transport);
    while (cluster->go_slot != slot && await_news(cluster, deadline_ns))
        continue;
}

void cluster_note_swap(struct cluster *cluster, int64_t slot, int64_t swapped_ns, int64_t missed_slots)
{
    struct swap_note *note = &cluster->swaps[(uint64_t)slot % RECENT_SLOTS];
    note->time_ns = swapped_ns;
    cluster->last_swapped_slot = note->slot = slot;
    cluster->missed_slots = missed_slots;
}

int64_t cluster_swap_time_ns(const struct cluster *cluster, int64_t slot)
{
    const struct swap_note *note = &cluster->swaps[(uint64_t)slot % RECENT_SLOTS];
    return note->slot == slot ? note->time_ns : 0;
}
