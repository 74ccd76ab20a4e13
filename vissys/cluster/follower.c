/* A follower's side: it says hello, keeps the leader's time, and passes each slot on to the frame loop. */
#include <stdlib.h>

#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/cluster/cluster_state.h"

static const int64_t HELLO_EVERY_NS = 200 * NS_PER_MS, EAGER_HELLO_EVERY_NS = 30 * NS_PER_MS;

static void take_welcome(struct follower *follower, const struct message *welcome, int64_t now_ns)
{
    if (welcome->asked_ns > 0 && welcome->asked_ns <= now_ns)
        follower->offset_ns = clock_offset_add(&follower->clock, welcome->asked_ns, welcome->time_ns, now_ns);
    if (follower->leader != LEADER_CONNECTED)
        log_info("joined the leader");
    follower->leader = LEADER_CONNECTED;
    follower->leader_revision = welcome->revision;
    follower->leader_proposed = welcome->proposed;
}

static void take_refusal(struct follower *follower, const struct message *refusal)
{
    if (follower->leader != LEADER_REFUSES || strcmp(follower->reason, refusal->text) != 0)
        log_error("the leader refuses this node: it %s", refusal->text);
    follower->leader = LEADER_REFUSES;
    memcpy(follower->reason, refusal->text, sizeof follower->reason);
}

static void take_state(struct cluster *cluster, const struct message *message)
{
    struct shared_slot *shared = cluster_next_slot(cluster);
    shared->slot = message->slot;
    shared->start_ns = message->time_ns - cluster->follower.offset_ns;
    shared->revision = message->revision;
    world_state_copy(&shared->state, &message->state);
    handoff_publish(&cluster->slot_handoff);
    sem_post(&cluster->news);
    cluster->slots_served++;
}

static void take_proposal(struct follower *follower, const struct message *message)
{
    /* A rig to catch up with is loaded again if it comes again, since our own may have changed meanwhile. */
    follower->vote_due = message->revision == follower->voted_revision;
    if (message->revision == follower->proposal.revision && !(follower->vote_due && message->change_kind < 0))
        return;
    free(follower->proposal.rig_text);
    follower->proposal = (struct proposal){message->revision, (int)message->change_kind,
                                           string_format("%.*s", (int)message->rig.size, message->rig.data)};
}

bool follower_receive(struct cluster *cluster, int64_t now_ns)
{
    struct follower *follower = &cluster->follower;
    const struct message *message = &cluster->incoming;
    switch (message->kind) {
    case MESSAGE_WELCOME: take_welcome(follower, message, now_ns); break;
    case MESSAGE_REFUSAL: take_refusal(follower, message); break;
    case MESSAGE_PROPOSAL: take_proposal(follower, message); break;
    case MESSAGE_STATE:
        if (follower->clock.count > 0)
            take_state(cluster, message);
        break;
    case MESSAGE_GO:
        cluster->go_slot = message->slot;
        sem_post(&cluster->news);
        break;
    default: return false;
    }
    follower->heard_ns = now_ns;
    return true;
}

static void say_hello(struct cluster *cluster, int64_t now_ns)
{
    struct follower *follower = &cluster->follower;
    struct message *hello = cluster_compose(cluster, MESSAGE_HELLO);
    memcpy(hello->text, cluster->settings->name, sizeof cluster->settings->name);
    hello->channel_count = cluster->settings->channel_count < 0 ? 0 : cluster->settings->channel_count;
    memcpy(hello->channels, cluster->settings->channels, sizeof hello->channels);
    hello->identity = cluster->identity;
    hello->first_identity = follower->first_identity;
    hello->asked_ns = now_ns;
    cluster_send(cluster, NULL);
    bool eager = follower->clock.count < CLOCK_SAMPLES / 2 && follower->leader != LEADER_REFUSES;
    follower->next_hello_ns = now_ns + (eager ? EAGER_HELLO_EVERY_NS : HELLO_EVERY_NS);
}

static void say_ready(struct cluster *cluster)
{
    struct message *ready = cluster_compose(cluster, MESSAGE_READY);
    ready->slot = cluster->follower.told_ready_slot = cluster->ready_slot;
    ready->shown_slot = cluster->last_swapped_slot;
    ready->time_ns = cluster_swap_time_ns(cluster, ready->shown_slot);
    ready->time_ns += ready->time_ns ? cluster->follower.offset_ns : 0;
    ready->missed = cluster->missed_slots;
    cluster_send(cluster, NULL);
}

void follower_tend(struct cluster *cluster, int64_t now_ns)
{
    struct follower *follower = &cluster->follower;
    if (cluster->ready_slot != follower->told_ready_slot)
        say_ready(cluster);
    if (follower->vote_due) {
        struct message *vote = cluster_compose(cluster, MESSAGE_VOTE);
        vote->revision = follower->voted_revision;
        vote->identity = cluster->next_identity;
        memcpy(vote->text, follower->objection, sizeof vote->text);
        cluster_send(cluster, NULL);
        follower->vote_due = false;
    }
    if (now_ns >= follower->next_hello_ns)
        say_hello(cluster, now_ns);
    if (follower->leader != LEADER_LOST && now_ns - follower->heard_ns > SILENCE_NS) {
        log_error("the leader is lost; holding the last pose");
        follower->leader = LEADER_LOST;
    }
}

void follower_report(const struct cluster *cluster, cJSON *object)
{
    static const char *const states[] = {
        [LEADER_LOST] = "lost", [LEADER_CONNECTED] = "connected", [LEADER_REFUSES] = "refused"};
    cJSON_AddStringToObject(object, "leader", states[cluster->follower.leader]);
    cJSON_AddNumberToObject(object, "clock_offset_ms", round_to(ms_from_ns(cluster->follower.offset_ns), 3));
    if (cluster->follower.leader == LEADER_REFUSES)
        cJSON_AddStringToObject(object, "reason", cluster->follower.reason);
}
